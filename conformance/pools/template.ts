/** The source of a small conforming pool. */
export function poolTemplate(name: string): string {
  return `// An ownbench plug-in: a pool with a limit. Replace the body of open with calls to your own.

/** The harness makes the resources, and decides when each of these calls settles and whether it fails. */
interface Options<Resource> {
  max: number;
  create(): Promise<Resource>;
  destroy(resource: Resource): Promise<void>;
  validate(resource: Resource): Promise<boolean>; // calling it is up to you
}

function open<Resource>({ max, create, destroy }: Options<Resource>) {
  const idle: Resource[] = [];
  const waiters: { resolve(resource: Resource): void; reject(error: unknown): void }[] = [];
  let size = 0; // all that count against max, from before create until after destroy
  let making = 0;
  let closed: Promise<void> | undefined;
  let onEmpty = () => {};

  /** Runs after every change, so that nobody waits beside an idle resource or a free place. */
  function update(): void {
    while (waiters.length > 0 && idle.length > 0) waiters.shift()!.resolve(idle.pop()!);
    while (waiters.length > making && size < max) make();
    if (closed) for (const resource of idle.splice(0)) drop(resource);
    if (size === 0) onEmpty();
  }

  async function make(): Promise<void> {
    size++;
    making++;
    try {
      idle.push(await create());
    } catch (error) {
      size--;
      waiters.shift()?.reject(error);
    }
    making--;
    update();
  }

  async function drop(resource: Resource): Promise<void> {
    await destroy(resource).catch(() => {});
    size--;
    update();
  }

  return {
    acquire(): Promise<Resource> {
      if (closed) return Promise.reject(new Error("The pool is closed"));
      return new Promise((resolve, reject) => {
        waiters.push({ resolve, reject });
        update();
      });
    },

    release(resource: Resource): void {
      idle.push(resource);
      update();
    },

    /** Settles when every loan is back and every resource has been destroyed. */
    close(): Promise<void> {
      closed ??= new Promise((resolve) => onEmpty = resolve);
      for (const waiter of waiters.splice(0)) waiter.reject(new Error("The pool is closed"));
      update();
      return closed;
    },

    // Each optional operation that you add brings its scenarios: discard, acquireOrAbort.
    discard: drop,
  };
}

export default { name: ${JSON.stringify(name)}, semantics: "pool" as const, open };
`;
}
