import { basename, dirname, isAbsolute } from "node:path";
import { type Command, EXIT } from "./command.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { causeOf } from "./files.ts";
import { invocation, quoted, userPath } from "./invocation.ts";
import { unknownChoice } from "../conformance/nearest.ts";
import { DISPOSALS } from "../impls/contract.ts";
import { template } from "./template.ts";

export const newPlugIn: Command = {
  usage: "NAME [flags]",
  summary: "Writes NAME.ts, a small conforming plug-in to start from. It never replaces a file.",
  flags: {
    disposal: { value: "KIND", help: `when a resource goes: ${DISPOSALS.join(", ")} (immediate)` },
    keyed: { help: "add acquire, for one resource under each key" },
  },
  examples: ["my-pointer", "my-cache --disposal async --keyed"],

  async run({ positionals, text, has }) {
    const disposal = DISPOSALS.find((kind) => kind === (text("disposal") ?? "immediate"));
    if (disposal === undefined) {
      throw new UsageError(unknownChoice("disposal", text("disposal")!, DISPOSALS));
    }
    if (positionals.length !== 1) throw new UsageError("new takes one name, such as my-pointer");
    const stem = positionals[0]!.replace(/\.ts$/, "");
    if (!/[^\s./\\]$/.test(stem) || /\.[cm]?js$/.test(stem)) {
      throw new UsageError(
        `cannot name a plug-in "${
          positionals[0]
        }": give a name such as my-pointer; the file is TypeScript`,
      );
    }
    const file = `${isAbsolute(stem) || /^\.\.?[/\\]/.test(stem) ? "" : "./"}${stem}.ts`;
    try {
      if (basename(stem) !== stem) await Deno.mkdir(dirname(userPath(file)), { recursive: true });
      await Deno.writeTextFile(userPath(file), template(basename(stem), disposal, has("keyed")), {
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
        `Wrote ${file}. Check it, then time it beside a built-in design:`,
        `  ${invocation("conformance")} ${quoted(file)}`,
        `  ${invocation("bench")} ${quoted(file)} ${
          disposal === "async" ? "async-shared" : "intrusive"
        } --quick`,
      ].join("\n"),
    );
    return EXIT.ok;
  },
};
