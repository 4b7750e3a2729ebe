#include <fmt/core.h>

#include <relmc/base/text/text.hpp>
#include <relmc/io/open_psa/definitions.hpp>

namespace relmc::open_psa {
namespace {

/// These mean something of their own in an analysis, so what bears one of them goes by its path.
bool is_reserved(const std::string& name, Node node) {
  return is(node, "define-parameter") ? name == "mission_time" || name == "unknown" || name == "jeffreys"
                                      : name == "system" || name == "true" || name == "false";
}

/// These define nothing that a probability depends on, unless something else calls for them.
bool is_inert(Node node) {
  return is(node, "define-extern-library") || is(node, "define-extern-function") || is(node, "define-consequence") ||
         is(node, "define-consequence-group");
}

}  // namespace

Definition* Names::add(Node node, const std::string& name, const std::string& scope, bool is_public) {
  if (by_path_.contains(scope + name) || (is_public && public_.contains(name))) return nullptr;
  const std::string path = (scope.empty() ? "model." : scope) + name;
  Definition& added = all_.emplace_back(Definition{node, scope, is_public && !is_reserved(name, node) ? name : path});
  by_path_[scope + name] = &added;
  if (is_public) public_[name] = &added;
  return &added;
}

const Definition* Names::find(const std::string& reference, const std::string& scope, std::string_view kind) const {
  const Definition* of_any_kind = nullptr;
  const auto look = [&](const auto& table, const std::string& key) -> const Definition* {
    const auto found = table.find(key);
    if (found == table.end()) return nullptr;
    if (of_any_kind == nullptr) of_any_kind = found->second;
    return kind.empty() || std::string_view(found->second->node.name()).ends_with(kind) ? found->second : nullptr;
  };
  if (const Definition* local = look(by_path_, scope + reference)) return local;
  if (const Definition* known = look(public_, reference)) return known;
  for (std::string outer = scope; !outer.empty();) {
    outer.pop_back();
    outer.resize(outer.rfind('.') + 1);
    if (const Definition* known = look(by_path_, outer + reference)) return known;
  }
  return of_any_kind;
}

Definitions::Definitions(const Documents& documents) : xml(documents) {
  for (const Node root : xml.roots()) gather(root, "", true, 0);
}

const Definition& Definitions::require(const Names& names, Node reference, const std::string& scope,
                                       const char* attribute) const {
  const Definition* found = names.find(xml.name(reference, attribute), scope);
  if (found == nullptr) refuse_undefined(reference, attribute);
  return *found;
}

void Definitions::refuse_undefined(Node reference, const char* attribute) const {
  xml.refuse(reference, in_quotes(xml.name(reference, attribute)) +
                            " is undefined. Define it, correct the name, or add the file that defines it.");
}

Definition& Definitions::add(Names& names, Node node, const std::string& scope, bool is_public) {
  const std::string name = xml.name(node);
  Definition* added = names.add(node, name, scope, is_public || scope.empty());
  if (added == nullptr) xml.refuse(node, in_quotes(name) + " is defined twice. Rename or remove one.");
  return *added;
}

void Definitions::gather(Node container, const std::string& scope, bool is_public, std::size_t depth) {
  xml.require_shallow(container, depth);
  for (const Node node : xml.elements(container)) {
    const std::string role = attribute_of(node, "role");
    if (!role.empty() && role != "public" && role != "private")
      xml.refuse(node, "the role is " + in_quotes(role) + ", but must be public or private.");
    const bool visible = role.empty() ? is_public : role == "public";
    if (is(node, "define-gate") || is(node, "define-basic-event") || is(node, "define-house-event")) {
      add(events, node, scope, visible);
    } else if (is(node, "define-fault-tree") || is(node, "define-component")) {
      gather(node, scope + xml.name(node) + ".", visible, depth + 1);
    } else if (is(node, "model-data")) {
      gather(node, scope, visible, depth + 1);
    } else if (is(node, "define-parameter")) {
      add(parameters, node, scope, visible);
    } else if (is(node, "define-CCF-group")) {
      const Definition& group = add(groups, node, scope, visible);
      for (const Node member : xml.elements(node.child("members"))) add(events, member, scope, visible).group = &group;
    } else if (is(node, "define-initiating-event") || is(node, "define-initiating-event-group")) {
      add(initiators, node, "", true);
    } else if (is(node, "define-event-tree")) {
      add(event_trees, node, "", true);
      for (const Node sequence : node.children("define-sequence"))
        add(sequences, sequence, xml.name(node) + ".", false);
    } else if (is(node, "define-rule")) {
      add(rules, node, "", true);
    } else if (is(node, "define-substitution") || is(node, "define-alignment")) {
      (is(node, "define-alignment") ? alignments : substitutions).push_back({node, scope, attribute_of(node, "name")});
    } else if (!is_inert(node)) {
      xml.refuse(node, fmt::format("<{}> is no definition of the Open-PSA format.", printable(node.name())));
    }
  }
}

}  // namespace relmc::open_psa
