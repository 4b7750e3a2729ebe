// A vector for bulk numbers: it starts on a cache line, and growing it does not clear it.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <utility>
#include <vector>

namespace relmc {

inline constexpr std::size_t huge_page = std::size_t{2} << 20U;

/// Memory for `std::free` to release. It is in huge pages if there is enough of it.
void* allocate_bulk(std::size_t bytes);

template <class Item>
struct BulkAllocator {
  using value_type = Item;

  BulkAllocator() = default;
  template <class Other>
  explicit BulkAllocator(const BulkAllocator<Other>& /*other*/) {}

  static Item* allocate(std::size_t count) { return static_cast<Item*>(allocate_bulk(count * sizeof(Item))); }
  static void deallocate(Item* items, std::size_t /*count*/) { std::free(items); }
  bool operator==(const BulkAllocator& /*other*/) const { return true; }
};

/// It leaves new items as it finds them.
template <class Item>
struct BufferAllocator : BulkAllocator<Item> {
  using BulkAllocator<Item>::BulkAllocator;

  static void construct(Item* /*place*/) {}
  static void construct(Item* place, const Item& value) { *place = value; }
};

template <class Item>
using Buffer = std::vector<Item, BufferAllocator<Item>>;

}  // namespace relmc
