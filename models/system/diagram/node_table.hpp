// The shared store of decision-diagram nodes, and the memory of operations on them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <relmc/base/buffer.hpp>
#include <relmc/base/error.hpp>
#include <vector>

namespace relmc {

using NodeId = std::uint32_t;

/// A diagram has outgrown its limit of nodes or of work.
class DiagramTooLarge : public InputError {
 public:
  using InputError::InputError;
};

/// Nodes 0 and 1 are the terminals. Every other node comes after its children.
class NodeTable {
 public:
  struct Node {
    std::uint32_t level;
    NodeId high, low;

    bool operator==(const Node&) const = default;
  };

  static constexpr std::uint32_t terminal_level = ~std::uint32_t{0};

  /// About one operation in two or three makes a node, so work past this is mostly wasted.
  static constexpr std::size_t work_per_node = 4;

  explicit NodeTable(std::size_t most_nodes) : NodeTable(most_nodes, work_per_node * most_nodes) {}
  NodeTable(std::size_t most_nodes, std::size_t most_work)
      : most_nodes_(most_nodes), most_work_(most_work), slots_(1024), memos_(1024) {}

  /// New limits. A table that has overflowed is still sound, and remembers much of the operation that it broke off.
  void allow(std::size_t most_nodes, std::size_t most_work) {
    most_nodes_ = most_nodes;
    most_work_ = most_work;
  }
  [[nodiscard]] std::size_t work() const { return work_; }
  /// Counts one operation.
  void spend() {
    if (++work_ > most_work_) overflow();
  }

  const Node& operator[](NodeId id) const { return entries_[id].node; }
  [[nodiscard]] std::size_t size() const { return entries_.size(); }

  /// The one node with these fields.
  NodeId find_or_add(Node node) {
    // Most nodes are the first parent of their younger child, which is still in the cache. They need no hashing.
    const NodeId child = std::max(node.high, node.low);
    const NodeId first = entries_[child].first_parent;
    if (first == 0) {
      const NodeId id = add(node);
      return entries_[child].first_parent = id;
    }
    if (entries_[first].node == node) return first;
    return find_or_hash(node);
  }

  /// The result of an operation on these arguments: remembered if it can be, and otherwise computed.
  /// The first argument is never 0.
  template <class Compute>
  NodeId memoised(NodeId a, NodeId b, NodeId c, Compute compute) {
    const std::size_t code = hash(a, b, c);
    if (const Memo& memo = memos_[code & (memos_.size() - 1)]; memo.a == a && memo.b == b && memo.c == c)
      return memo.result;
    spend();
    if (work_ > 4 * memos_.size() && memos_.size() < most_nodes_ / 2) grow_memos();
    const NodeId result = compute();
    memos_[code & (memos_.size() - 1)] = {a, b, c, result};
    return result;
  }

 private:
  /// Large tables are read at random, and on small pages much of the time goes on finding the page.
  template <class Item>
  using Store = std::vector<Item, BulkAllocator<Item>>;

  struct Entry {
    Node node;
    NodeId first_parent = 0;  ///< of which it is the younger child
  };
  struct Slot {
    NodeId id = 0;
    std::uint32_t code = 0;  ///< its hash, so that neither a probe nor growing has to look at the node
  };
  struct Memo {
    NodeId a = 0, b = 0, c = 0, result = 0;
  };

  static std::size_t hash(std::uint64_t a, std::uint64_t b, std::uint64_t c) {
    return (a * 0x9e3779b97f4a7c15 + b * 0xbf58476d1ce4e5b9 + c * 0x94d049bb133111eb) >> 32U;
  }

  NodeId add(Node node) {
    if (entries_.size() >= most_nodes_) overflow();
    entries_.push_back({node});
    return static_cast<NodeId>(entries_.size() - 1);
  }

  NodeId find_or_hash(Node node);
  void grow();
  void grow_memos();
  [[noreturn]] static void overflow();

  std::size_t most_nodes_, most_work_;
  std::size_t work_ = 0;
  std::size_t hashed_ = 0;
  Store<Entry> entries_{{{terminal_level, 0, 0}}, {{terminal_level, 1, 1}}};
  Store<Slot> slots_;
  Store<Memo> memos_;
};

}  // namespace relmc
