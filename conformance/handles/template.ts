import type { Disposal } from "../../impls/contract.ts";

const RELEASE = {
  immediate: (free: string) =>
    `  /** The last owner disposes. Finish your own bookkeeping first: a dispose may call back or throw. */
  release(box: Box): void {
    if (--box.owners > 0) return;${free}
    box.resource[Symbol.dispose]();
  },`,
  deferred: (free: string) =>
    `  /** The last owner leaves the resource for the next settle. */
  release(box: Box): void {
    if (--box.owners > 0) return;${free}
    waiting.push(box.resource);
  },

  /** Does now what is waiting, as the end of a frame would. One error must not stop the rest. */
  settle(): void {
    for (let resource; (resource = waiting.pop());) {
      try {
        resource[Symbol.dispose]();
      } catch (error) {
        reportError(error);
      }
    }
  },`,
  async: (free: string) =>
    `  /** The last release settles as the dispose does. Finish your own bookkeeping before any await. */
  async release(box: Box): Promise<void> {
    if (--box.owners > 0) return;${free}
    await box.resource[Symbol.asyncDispose]();
  },`,
};

const ACQUIRE = `

  /** An owner of the resource under the key. Only a free key calls make. */
  acquire(key: string, make: () => Resource): Box {
    const box = byKey.get(key) ?? { resource: make(), owners: 0, key };
    byKey.set(key, box);
    box.owners++;
    return box;
  },`;

const ACQUIRE_ASYNC = `

  /** An owner of the resource under the key. It counts before it waits, so that nobody frees it. */
  async acquire(key: string, make: () => Resource | Promise<Resource>): Promise<Box> {
    let box = byKey.get(key);
    if (box === undefined) {
      const fresh = box = { owners: 0, key } as Box;
      byKey.set(key, fresh);
      fresh.made = Promise.resolve().then(make).then((resource) => fresh.resource = resource);
      fresh.made.catch(() => byKey.delete(key));
    }
    box.owners++;
    await box.made;
    return box;
  },`;

/** The source of a small conforming plug-in. */
export function template(name: string, disposal: Disposal, keyed: boolean): string {
  const isAsync = disposal === "async";
  const when = (wanted: boolean, text: string): string => wanted ? text : "";
  return `// An ownbench plug-in: a shared pointer with a count. Replace the bodies with calls to your own.

/** What gets owned. The harness makes these. */
interface Resource extends Disposable${when(isAsync, ", AsyncDisposable")} {
  /** A spare word for an intrusive count. It starts at 0. */
  refs: number;
}

/** A handle is any value but undefined. Here, all the owners of a resource hold the same box. */
interface Box {
  resource: Resource;
  owners: number;${when(keyed, "\n  key?: string;")}${
    when(keyed && isAsync, "\n  made?: Promise<Resource>;")
  }
}
${when(keyed, "\nconst byKey = new Map<string, Box>();\n")}${
    when(disposal === "deferred", "\nconst waiting: Resource[] = [];\n")
  }
export default {
  name: ${JSON.stringify(name)},
  // "shared", "unique" (no copy) or "value" (nothing is ever disposed).
  semantics: "shared" as const,
  // "immediate", "deferred" (by a timer or settle) or "async" (release returns a promise).
  disposal: "${disposal}" as const,
  // Hazards that you promise to survive: "double-release", "use-after-release", "double-adopt",
  // "deep-chain" and "no-retention".
  guarantees: [],

  /** The first owner. */
  adopt(resource: Resource): Box {
    return { resource, owners: 1 };
  },${when(keyed, isAsync ? ACQUIRE_ASYNC : ACQUIRE)}

  get(box: Box): Resource {
    return box.resource;
  },

  /** One more owner. */
  copy(box: Box): Box {
    box.owners++;
    return box;
  },

${RELEASE[disposal](when(keyed, "\n    if (box.key !== undefined) byKey.delete(box.key);"))}

  // Each optional operation that you add brings its scenarios: move, assign, adoptWith, alias, weak.
  useCount(box: Box): number {
    return box.owners;
  },
};
`;
}
