import { basename, dirname, isAbsolute } from "node:path";
import { type Command, EXIT } from "./command.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { causeOf } from "./files.ts";
import { quoted } from "../sandbox/shell_words.ts";
import { invocation, userPath } from "./invocation.ts";
import { unknownChoice } from "../conformance/nearest.ts";
import { DISPOSALS } from "../impls/contract.ts";
import headerTemplate from "../conformance/cpp/template.h" with { type: "text" };
import { poolTemplate } from "../conformance/pools/template.ts";
import { template } from "../conformance/handles/template.ts";
import { HEADER_ENDING } from "../conformance/cpp/options.ts";

export const newPlugIn: Command = {
  usage: "NAME [flags]",
  summary:
    "Writes a small conforming plug-in to start from: NAME.ts, or a C++ header if NAME ends in .h.\nIt never replaces a file.",
  flags: {
    disposal: { value: "KIND", help: `when a resource goes: ${DISPOSALS.join(", ")} (immediate)` },
    pool: { help: "write a pool with a limit, in place of a pointer" },
    keyed: { help: "add acquire, for one resource under each key" },
  },
  examples: ["my-pointer", "my-cache --disposal async --keyed", "my_pointer.h", "my-pool --pool"],

  async run({ positionals, text, has }) {
    const disposal = DISPOSALS.find((kind) => kind === (text("disposal") ?? "immediate"));
    if (disposal === undefined) {
      throw new UsageError(unknownChoice("disposal", text("disposal")!, DISPOSALS));
    }
    if (positionals.length !== 1) throw new UsageError("new takes one name, such as my-pointer");
    const header = positionals[0]!.match(HEADER_ENDING)?.[0];
    if (header && ["disposal", "keyed", "pool"].some(has)) {
      throw new UsageError("a C++ header takes none of the flags of new");
    }
    if (has("pool") && ["disposal", "keyed"].some(has)) {
      throw new UsageError("--disposal and --keyed are for a pointer, and not for --pool");
    }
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
    const source = header
      ? headerTemplate
      : has("pool")
      ? poolTemplate(basename(stem))
      : template(basename(stem), disposal, has("keyed"));
    const design = header
      ? ""
      : has("pool")
      ? " async-pool"
      : disposal === "async"
      ? " async-shared"
      : " intrusive";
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
    console.log(
      "%s",
      [
        `Wrote ${file}. Check it, then time it beside another:`,
        `  ${invocation("conformance")} ${quoted(file)}`,
        `  ${invocation("bench")} ${quoted(file)}${design} --quick`,
      ].join("\n"),
    );
    return EXIT.ok;
  },
};
