import { basename, dirname, extname, isAbsolute } from "node:path";
import { CPP_ENDING } from "../conformance/cpp/project/file_names.ts";
import { type Arguments, type Command, EXIT } from "./command.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { causeOf } from "./files.ts";
import { quoted } from "../sandbox/shell_words.ts";
import { invocation, userPath } from "./invocation.ts";
import { WORKLOAD_TEMPLATE } from "../bench/workload_template.ts";
import type { Templates } from "../conformance/kinds/kind.ts";
import { KINDS } from "../conformance/kinds/kinds.ts";

const WORKLOAD: Templates = {
  flags: { workload: { help: "write a workload for bench, in place of a plug-in" } },
  askedBy: "workload",
  write: () => [WORKLOAD_TEMPLATE],
};
const FLAGS: Command["flags"] = Object.assign(
  {},
  ...[...KINDS.flatMap(({ templates = [] }) => templates), WORKLOAD].map(({ flags }) => flags),
);

/** The text of the file, and the built-in design to time it beside. */
function sourceFor(file: string, { text, has }: Arguments): ReturnType<Templates["write"]> {
  const fitting = KINDS.filter((kind) => kind.recognises(file)).flatMap(({ templates = [] }) =>
    templates
  );
  const templates = [...fitting, ...file.endsWith(".ts") ? [WORKLOAD] : []]
    .findLast(({ askedBy }) => askedBy && has(askedBy)) ?? fitting[0]!;
  const own = Object.keys(templates.flags).map((flag) => `--${flag}`);
  const other = Object.keys(FLAGS).find((flag) => has(flag) && !own.includes(`--${flag}`));
  if (other) {
    const what = templates.askedBy
      ? `--${templates.askedBy}`
      : `a ${extname(file)} file, which takes ${own.join(" and ")}`;
    throw new UsageError(`--${other} does not go with ${what}`);
  }
  return templates.write(basename(file, extname(file)), text);
}

export const newPlugIn: Command = {
  usage: "NAME [flags]",
  summary:
    "Writes a small conforming plug-in to start from: NAME.ts, or a C++ header if NAME ends in .h.\nIt never replaces a file.",
  flags: FLAGS,
  examples: [
    "my-pointer",
    "my-cache --disposal async --keyed",
    "my_file.h --kind class",
    "my-pool --pool",
    "frame.ts --workload",
  ],

  async run(args) {
    const { positionals } = args;
    if (positionals.length !== 1) throw new UsageError("new takes one name, such as my-pointer");
    const given = positionals[0]!;
    const hasEnding = !!extname(given) && !CPP_ENDING.test(given) &&
      KINDS.some((kind) => kind.recognises(given)) &&
      !/\.([cm]?js|[cm]ts|[jt]sx)$/.test(given);
    const ending = hasEnding ? given.slice(given.lastIndexOf(".")) : ".ts";
    const stem = hasEnding ? given.slice(0, -ending.length) : given;
    if (!/[^\s./\\]$/.test(stem) || /\.[cm]?js$/.test(stem)) {
      throw new UsageError(
        `cannot name a plug-in "${
          positionals[0]
        }": give a name such as my-pointer for TypeScript, or my_pointer.h for C++`,
      );
    }
    const file = `${isAbsolute(stem) || /^\.\.?[/\\]/.test(stem) ? "" : "./"}${stem}${ending}`;
    const [source, design] = sourceFor(file, args);
    try {
      if (basename(stem) !== stem) await Deno.mkdir(dirname(userPath(file)), { recursive: true });
      await Deno.writeTextFile(userPath(file), source, {
        createNew: true,
      });
    } catch (error) {
      const exists = error instanceof Deno.errors.AlreadyExists;
      throw new UsageError(
        `cannot write ${file}: ${
          exists ? "it already exists; choose another name" : causeOf(error)
        }`,
      );
    }
    const next = args.has("workload")
      ? [
        `Wrote ${file}. Time it on every design:`,
        `  ${invocation("bench")} --workload ${quoted(file)} --quick`,
      ]
      : [
        `Wrote ${file}. Check it, then time it beside another:`,
        `  ${invocation("conformance")} ${quoted(file)}`,
        `  ${invocation("bench")} ${quoted(file)}${design ? ` ${design}` : ""} --quick`,
      ];
    console.log("%s", next.join("\n"));
    return EXIT.ok;
  },
};
