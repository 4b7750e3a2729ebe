// Parses the command line, and turns errors into an exit status.
#include <CLI/CLI.hpp>
#include <csignal>
#include <relmc/base/error.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/version.hpp>
#include <relmc/cli/command_table.hpp>
#include <relmc/cli/console.hpp>
#include <relmc/cli/memory.hpp>

namespace relmc::cli {
namespace {

/// "plugin new" is the command "new" within the command "plugin".
CLI::App& subcommand_for(CLI::App& root, const Command& command) {
  const std::size_t space = command.name.find(' ');
  if (space == std::string::npos) return *root.add_subcommand(command.name, command.help);
  return *root.add_subcommand(command.name.substr(0, space),
                              command.help + ": relmc " + command.name + " " + command.argument)
              ->require_subcommand(1)
              ->add_subcommand(command.name.substr(space + 1), command.help);
}

/// Values stay text here. The library checks them, as it does those of an analysis file.
void declare(CLI::App& root, const Command& command, Flags& flags, Status (*&chosen)(const Flags&)) {
  CLI::App& app = subcommand_for(root, command);
  app.callback([&chosen, run = command.run] { chosen = run; });
  const auto keep = [&flags](const std::string& name) {
    return [&flags, name](const CLI::results_t& words) { return flags.words[name] = words, true; };
  };
  if (!command.argument.empty()) {
    const bool optional = command.argument.starts_with('[');
    const std::string name =
        command.argument.substr(optional ? 1 : 0, command.argument.find_first_of("].") - (optional ? 1 : 0));
    CLI::Option* argument = app.add_option(name, keep(""), command.argument_help)->required(!optional);
    if (command.argument.ends_with("...")) argument->expected(1, -1)->allow_extra_args();
  }
  for (const Flag& flag : command.flags()) {
    if (flag.value.empty()) {
      app.add_flag_callback(
          flag.name, [&flags, key = flag.name] { flags.words[key] = {"true"}; }, flag.help);
    } else {
      app.add_option(flag.name, keep(flag.name), flag.help)
          ->type_name(flag.value)
          ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
  }
}

std::string advice_for(const std::vector<Command>& known, const std::vector<std::string>& words) {
  const auto command = words.empty() ? known.end() : std::ranges::find(known, words.front(), &Command::name);
  if (command == known.end())
    return words.empty() || words.front() == "plugin" ? "See relmc --help."
                                                      : suggestion(words.front(), names_of(known));
  const std::vector<std::string> names = names_of(command->flags());
  for (const std::string& word : words) {
    const std::string flag = word.substr(0, word.find('='));
    if (flag.starts_with("--") && std::ranges::count(names, flag) == 0) return suggestion(flag, names);
  }
  return "See relmc " + command->name + " --help.";
}

Status run(int count, char** words) {
  prepare_heap();
  CLI::App app(std::string(purpose) + ". Start with `relmc models` and `relmc new MODEL`.", "relmc");
  app.set_version_flag("--version", "relmc " + std::string(version()) + " (" + std::string(instruction_set()) + ")");
  app.footer("Exit status: 0 done; 2 bad input; 3 not converged; 1 anything else.");
  app.require_subcommand(0, 1);
  Flags flags;
  Status (*chosen)(const Flags&) = nullptr;
  const std::vector<Command> known = commands();
  for (const Command& command : known) declare(app, command, flags, chosen);
  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error), done;
    throw InputError(std::string(error.what()) + ". " + advice_for(known, {words + 1, words + count}));
  }
  if (chosen != nullptr) return chosen(flags);
  std::fputs(app.help().c_str(), stderr);
  return bad_input;
}

}  // namespace
}  // namespace relmc::cli

int main(int count, char** words) {
  using namespace relmc::cli;
  // A closed pipe or a limit on file size then makes a write fail, which is reported, in place of ending the program.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const auto fail = [](const char* kind, const char* what, Status status) { return complain(kind, what), status; };
  try {
    return run(count, words);
  } catch (const relmc::InputError& error) {
    return fail("error", error.what(), bad_input);
  } catch (const relmc::ImproperPosterior& error) {
    return fail("not converged", error.what(), not_converged);
  } catch (const relmc::Cancelled& error) {
    return fail("stopped", error.what(), failed);
  } catch (const std::bad_alloc&) {
    return fail("error", "out of memory. Ask for fewer draws or quantities, or allow more memory.", failed);
  } catch (const std::exception& error) {
    return fail("error", error.what(), failed);
  }
}
