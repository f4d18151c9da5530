/** Says in a plain sentence what a mistake is, and how it is usually mended. */
import type { Mistake } from "./mistake.ts";
import { SITUATIONS } from "./names.ts";

const RESOURCES: Record<Mistake["resource"], string> = {
  bytes: "memory",
  descriptors: "a file descriptor",
  pages: "a mapping",
  elements: "an element",
  objects: "its object",
};

export interface Words {
  summary: string;
  fix?: string;
  seen?: string;
}

/** What the sentences are about. `owner` is the class, and `field` its data member that loses a block. */
export interface About {
  owner: string;
  field?: string;
  hasDestructor: boolean;
  /** What the check saw, for a mistake that has no sentence of its own. */
  expected: string;
  happened: string;
}

const code = (name: string): string => `\`${name}\``;

function harmOf({ shows, pointer, resource }: Mistake): string {
  const it = pointer ? code(pointer) : RESOURCES[resource];
  const frees = resource === "descriptors" ? "closes" : resource === "pages" ? "unmaps" : "frees";
  if (shows === "second-free" || shows === "second-dispose") return `${frees} ${it} twice`;
  if (shows === "use-after-free") return pointer ? `uses the freed ${it}` : "uses freed memory";
  if (shows === "early-dispose") return `destroys ${it} while that still has an owner`;
  if (shows === "wrong-free") return `frees ${pointer ? it : "memory"} wrongly`;
  return shows === "leak" ? `leaks ${it}` : "goes wrong";
}

function ofMissing(mistake: Mistake, { owner, hasDestructor }: About): Words {
  const name = owner.replace(/<.*/, "").replace(/.*::/, "");
  const isAssignment = mistake.subject.endsWith("assignment");
  return {
    summary: `${code(owner)} ${harmOf(mistake)} after ${
      isAssignment ? "an assignment" : "a copy"
    }: it has ${
      isAssignment ? "a copy constructor, but " : hasDestructor ? "a destructor, but " : ""
    }no ${mistake.subject} of its own`,
    fix: isAssignment
      ? `write one, or forbid it with ${code(`${name}& operator=(const ${name}&) = delete;`)}`
      : `write a copy constructor and a copy assignment, or forbid both, as in ${
        code(`${name}(const ${name}&) = delete;`)
      }`,
  };
}

function ofLeak(
  { loss, resource, allocated, subject, situation }: Mistake,
  who: string,
  field?: string,
): Words {
  const [name = "", owner] = allocated?.path.toReversed() ?? [];
  const from = allocated
    ? ` that ${name === owner ? "a constructor" : code(name)} allocates at ${allocated.line}`
    : "";
  const it = resource === "bytes" ? `${from && "the "}memory${from}` : RESOURCES[resource];
  if (situation) {
    return {
      summary: `${who} leaks ${it}`,
      fix: situation === "malloc" ? "free it on that path too" : undefined,
    };
  }
  if (loss?.how === "owner ended" || !loss && subject === "destructor") {
    return {
      summary: `${who} leaks ${field ? `${code(field)}, ` : ""}${it}`,
      fix: "release it there, or hold it in a class that does",
    };
  }
  if (loss?.how === "overwritten") {
    return {
      summary: `${who} overwrites ${field ? code(field) : "a pointer"}, and so leaks ${it}`,
      fix: "free the old block before its pointer is replaced",
    };
  }
  if (loss?.how === "holder freed") {
    return {
      summary: `${who} leaks ${it}: it frees the only block that points there`,
      fix: "free what that block owns first",
    };
  }
  return { summary: `${who} leaks ${it}`, fix: "release it on every path, or give it an owner" };
}

function ofDangling(mistake: Mistake, who: string): Words {
  const { dangles, pointer, subject, resource, shows } = mistake;
  const [harm, it] = [harmOf(mistake), pointer ? code(pointer) : RESOURCES[resource]];
  const later = shows === "use-after-free" ? "uses it" : "releases it again";
  switch (dangles) {
    case "on itself":
      return {
        summary: `${who} ${harm} if it is given its own object`,
        fix: "take the new value before the old one is released",
      };
    case "own element":
      return {
        summary:
          `${who} moves or frees its elements before it reads its argument, which may be one of them`,
        fix: "copy the argument first",
      };
    case "own part":
      return {
        summary: `${who} ${harm}`,
        fix: "read the argument before anything is released, since it may be a part of that",
      };
    case "within":
      return { summary: `${who} ${harm}`, fix: "release it only after its last use" };
    case "kept":
      return {
        summary: `${who} releases ${it} but leaves a pointer to it, and a later call ${later}`,
        fix: "clear or unlink that pointer",
      };
    case "shared":
      return {
        summary: `after ${who}, a later call ${harm}`,
        fix: /(copy|move) (constructor|assignment)$/.test(subject)
          ? "copy it, count the new owner, or take it away from the source"
          : undefined,
      };
  }
}

function whoIs({ subject, owner }: Mistake, checked: string): string {
  if (/\s|^(con|de)structor$/.test(subject) && !subject.startsWith("operator")) {
    return `the ${subject} of ${code(checked)}`;
  }
  return code(owner === "" ? subject : `${owner ?? checked}::${subject}`);
}

export function wordsFor(mistake: Mistake, about: About): Words {
  const { kind, shows, situation } = mistake;
  // Where a missing copy shows is of no help in mending it.
  if (kind === "missing") return { ...ofMissing(mistake, about), seen: mistake.happened };
  const { owner, field, expected, happened } = about;
  const who = whoIs(mistake, owner);
  if (kind === "wrong-free") {
    return {
      summary: `${who} ${harmOf(mistake)}`,
      seen: happened,
      fix:
        "free only what was allocated, and pair `new` with `delete`, `new[]` with `delete[]`, and `malloc` with `free`",
    };
  }
  if (shows !== "leak" && kind !== "dangling-pointer") {
    const isOfPointer = kind === "crash" || kind === "wrong-result" || kind === "wrong-deleter" ||
      kind === "shared-write";
    return {
      summary: isOfPointer
        ? `${who} goes wrong: we expected ${expected}, but ${happened}`
        : `after ${who}, ${happened}`,
    };
  }
  const { summary, fix } = shows === "leak"
    ? ofLeak(mistake, who, field)
    : ofDangling(mistake, who);
  return {
    summary: situation ? `${summary}, ${SITUATIONS[situation]}` : summary,
    fix,
    seen: happened,
  };
}
