import { unknownChoice } from "../conformance/loading/nearest.ts";
import { Interrupted } from "../sandbox/children.ts";
import { help, parse } from "./arguments.ts";
import { type Command, EXIT, say } from "./command.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { invocation } from "./invocation.ts";
import { unfitDeno } from "../sandbox/deno_version.ts";
import { VERSION } from "./version.ts";

/** Loaded on demand, so that each command needs only its own permissions and packages. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  bench: async () => (await import("./bench.ts")).benchCommand(),
  conformance: async () => (await import("./conformance.ts")).conformance,
  report: async () => (await import("./report.ts")).report,
  compare: async () => (await import("./compare.ts")).compare,
  new: async () => (await import("./new.ts")).newPlugIn,
};

const asksForHelp = (word: string): boolean => word === "--help" || word === "-h";

async function dispatch(
  [name = "--help", ...rest]: string[],
  commands: typeof COMMANDS,
): Promise<number> {
  const names = Object.keys(commands);
  if (asksForHelp(name) || name === "help") {
    console.log(
      `Usage: ${invocation(names.join("|"))} [--help] [--version]\n\nExample:\n  ${
        invocation("bench")
      } --quick`,
    );
    return EXIT.ok;
  }
  if ([name, ...rest].includes("--version")) {
    console.log(`ownbench ${VERSION} (Deno ${Deno.version.deno})`);
    return EXIT.ok;
  }
  const unfit = unfitDeno();
  if (unfit) throw new UsageError(unfit);
  if (!names.includes(name)) throw new UsageError(unknownChoice("command", name, names));
  const command = await commands[name]!();
  if (rest.some(asksForHelp)) {
    console.log(help(name, command));
    return EXIT.ok;
  }
  return await command.run(parse(rest[0] === "--" ? rest.slice(1) : rest, command));
}

/** Runs a command line, and gives its exit code. A test passes commands of its own. */
export async function runCommand(
  argv: string[],
  commands: typeof COMMANDS = COMMANDS,
): Promise<number> {
  try {
    return await dispatch(argv, commands);
  } catch (error) {
    if (error instanceof Interrupted) {
      say("Interrupted");
      return EXIT.interrupted;
    }
    // Exit code 1 would pass for a finding.
    say(`error: ${error instanceof UsageError ? error.message : error}`);
    return EXIT.error;
  }
}
