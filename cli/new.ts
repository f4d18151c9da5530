import { basename, dirname, isAbsolute } from "node:path";
import { type Command, EXIT, UsageError } from "./command.ts";
import { causeOf } from "./files.ts";
import { invocation, quoted, userPath } from "./place.ts";

const template = (name: string): string =>
  `// An ownbench plug-in: a shared pointer with a count. Replace the bodies with calls to your own.

/** What gets owned. The harness makes these. */
interface Resource extends Disposable {
  /** A spare word for an intrusive count. It starts at 0. */
  refs: number;
  /** A field-by-field copy, for value semantics. */
  clone(): Resource;
}

/** A handle is any value but undefined. Here, all the owners of a resource hold the same box. */
interface Box {
  resource: Resource;
  owners: number;
}

export default {
  name: ${JSON.stringify(name)},
  // "shared", "unique" (move in place of copy) or "value" (nothing is ever disposed).
  semantics: "shared" as const,
  // Hazards that you promise to survive: "double-release", "use-after-release", "double-adopt"
  // and "deep-chain".
  guarantees: [],

  /** The first owner. */
  adopt(resource: Resource): Box {
    return { resource, owners: 1 };
  },

  get(box: Box): Resource {
    return box.resource;
  },

  /** One more owner. */
  copy(box: Box): Box {
    box.owners++;
    return box;
  },

  /** The last owner disposes. Finish your own bookkeeping first: a dispose may call back or throw. */
  release(box: Box): void {
    if (--box.owners === 0) box.resource[Symbol.dispose]();
  },

  // Each optional operation that you add brings its scenarios: move, assign, adoptWith, alias, weak.
  useCount(box: Box): number {
    return box.owners;
  },
};
`;

export const newPlugIn: Command = {
  usage: "NAME",
  summary: "Writes NAME.ts, a small conforming plug-in to start from. It never replaces a file.",
  flags: {},
  examples: ["my-pointer"],

  async run({ positionals }) {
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
      await Deno.writeTextFile(userPath(file), template(basename(stem)), { createNew: true });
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
        `  ${invocation("bench")} ${quoted(file)} intrusive --quick`,
      ].join("\n"),
    );
    return EXIT.ok;
  },
};
