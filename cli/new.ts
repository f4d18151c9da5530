import { basename, dirname, isAbsolute } from "node:path";
import { type Arguments, type Command, EXIT } from "./command.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { causeOf } from "./files.ts";
import { quoted } from "../sandbox/shell_words.ts";
import { invocation, userPath } from "./invocation.ts";
import { unknownChoice } from "../conformance/nearest.ts";
import { DISPOSALS } from "../impls/contract.ts";
import { WORKLOAD_TEMPLATE } from "../bench/workload_template.ts";
import { HEADER_TEMPLATES } from "../conformance/cpp/templates/mod.ts";
import { poolTemplate } from "../conformance/pools/template.ts";
import { template } from "../conformance/handles/template.ts";
import { HEADER_ENDING } from "../conformance/cpp/options.ts";

/** The text of the file, and the built-in design to time it beside. */
function sourceFor(
  name: string,
  isHeader: boolean,
  { text, has }: Arguments,
): [source: string, design?: string] {
  const refuse = (flags: string[], why: string): void => {
    if (flags.some(has)) throw new UsageError(why);
  };
  if (isHeader) {
    refuse(
      ["disposal", "keyed", "pool", "workload"],
      "a C++ header takes none of the flags of new but --kind",
    );
    const kind = text("kind") ?? "shared";
    if (!Object.hasOwn(HEADER_TEMPLATES, kind)) {
      throw new UsageError(unknownChoice("kind", kind, Object.keys(HEADER_TEMPLATES)));
    }
    return [HEADER_TEMPLATES[kind]!];
  }
  refuse(["kind"], "--kind is for a C++ header, whose name ends in .h");
  if (has("workload")) {
    refuse(["disposal", "keyed", "pool"], "--workload goes with no other flag");
    return [WORKLOAD_TEMPLATE];
  }
  if (has("pool")) {
    refuse(["disposal", "keyed"], "--disposal and --keyed are for a pointer, and not for --pool");
    return [poolTemplate(name), "async-pool"];
  }
  const disposal = DISPOSALS.find((kind) => kind === (text("disposal") ?? "immediate"));
  if (disposal === undefined) {
    throw new UsageError(unknownChoice("disposal", text("disposal")!, DISPOSALS));
  }
  return [
    template(name, disposal, has("keyed")),
    disposal === "async" ? "async-shared" : "intrusive",
  ];
}

export const newPlugIn: Command = {
  usage: "NAME [flags]",
  summary:
    "Writes a small conforming plug-in to start from: NAME.ts, or a C++ header if NAME ends in .h.\nIt never replaces a file.",
  flags: {
    disposal: { value: "KIND", help: `when a resource goes: ${DISPOSALS.join(", ")} (immediate)` },
    pool: { help: "write a pool with a limit, in place of a pointer" },
    keyed: { help: "add acquire, for one resource under each key" },
    kind: {
      value: "KIND",
      help: `for a header: ${Object.keys(HEADER_TEMPLATES).join(", ")} (shared)`,
    },
    workload: { help: "write a workload for bench, in place of a plug-in" },
  },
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
    const header = positionals[0]!.match(HEADER_ENDING)?.[0];
    const stem = positionals[0]!.replace(header ? HEADER_ENDING : /\.ts$/, "");
    if (!/[^\s./\\]$/.test(stem) || /\.[cm]?js$/.test(stem)) {
      throw new UsageError(
        `cannot name a plug-in "${
          positionals[0]
        }": give a name such as my-pointer for TypeScript, or my_pointer.h for C++`,
      );
    }
    const file = `${isAbsolute(stem) || /^\.\.?[/\\]/.test(stem) ? "" : "./"}${stem}${
      header ?? ".ts"
    }`;
    const [source, design] = sourceFor(basename(stem), !!header, args);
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
