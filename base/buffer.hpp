// A vector for bulk numbers: it starts on a cache line, and growing it does not clear it.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <utility>
#include <vector>

namespace relmc {

/// Memory for `std::free` to release. It is in huge pages if there is enough of it.
void* allocate_bulk(std::size_t bytes);

template <class Item>
struct BufferAllocator {
  using value_type = Item;

  BufferAllocator() = default;
  template <class Other>
  explicit BufferAllocator(const BufferAllocator<Other>& /*other*/) {}

  static Item* allocate(std::size_t count) { return static_cast<Item*>(allocate_bulk(count * sizeof(Item))); }
  static void deallocate(Item* items, std::size_t /*count*/) { std::free(items); }
  static void construct(Item* /*place*/) {}
  static void construct(Item* place, const Item& value) { *place = value; }
  bool operator==(const BufferAllocator& /*other*/) const { return true; }
};

template <class Item>
using Buffer = std::vector<Item, BufferAllocator<Item>>;

}  // namespace relmc
