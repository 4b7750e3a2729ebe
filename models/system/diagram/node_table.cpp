#include <relmc/models/system/diagram/node_table.hpp>
#include <utility>

namespace relmc {

NodeId NodeTable::find_or_hash(Node node) {
  const auto code = static_cast<std::uint32_t>(hash(node.level, node.high, node.low));
  std::size_t slot = code & (slots_.size() - 1);
  for (; slots_[slot].id != 0; slot = (slot + 1) & (slots_.size() - 1)) {
    if (slots_[slot].code == code && entries_[slots_[slot].id].node == node) return slots_[slot].id;
  }
  const NodeId id = add(node);
  slots_[slot] = {id, code};
  if (3 * ++hashed_ > 2 * slots_.size()) grow();
  return id;
}

void NodeTable::grow() {
  for (const Slot& old : std::exchange(slots_, Store<Slot>(2 * slots_.size()))) {
    if (old.id == 0) continue;
    std::size_t slot = old.code & (slots_.size() - 1);
    while (slots_[slot].id != 0) slot = (slot + 1) & (slots_.size() - 1);
    slots_[slot] = old;
  }
}

void NodeTable::grow_memos() {
  for (const Memo& memo : std::exchange(memos_, Store<Memo>(2 * memos_.size()))) {
    memos_[hash(memo.a, memo.b, memo.c) & (memos_.size() - 1)] = memo;
  }
}

void NodeTable::overflow() { throw DiagramTooLarge("the decision diagram is past the limit of its size."); }

}  // namespace relmc
