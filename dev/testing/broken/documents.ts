/** The broken pointers that the source documents describe. */
import { counted, dispose, join } from "../sound.ts";

export const documents = {
  "a shallow copy with no count": {
    fails: "inner-copy-goes-first",
    because: "expected the resource to be alive, but it was disposed",
    make: () => ({
      name: "shallow",
      semantics: "shared",
      adopt: (resource) => ({ resource }),
      get: (handle) => handle.resource,
      copy: (handle) => ({ ...handle }),
      release: (handle) => dispose(handle.resource),
    }),
  },
  "an assignment that ends with a count of 2": {
    fails: "assign-fresh-over-shared",
    because: "expected the count to be 1, but it was 2",
    make: () =>
      counted({
        assign(target, source) {
          const next = join(join(source));
          this.release(target);
          return next;
        },
      }),
  },
  "an assignment that releases before it retains": {
    fails: "assign-from-owned-successor",
    because: "expected the second node to be alive, but it was disposed",
    make: () =>
      counted({
        assign(target, source) {
          if (target === source) return target;
          this.release(target);
          return join(source);
        },
      }),
  },
  "the same with no test for itself": {
    fails: "assign-to-self",
    because: "expected the resource to be alive, but it was disposed",
    make: () =>
      counted({
        assign(target, source) {
          this.release(target);
          return join(source);
        },
      }),
  },
  "auto_ptr, whose copy steals": {
    fails: "write-through-copied-list",
    because: "expected every call to return, but one threw Error: null pointer",
    make: () => ({
      name: "auto-ptr",
      semantics: "shared",
      adopt: (resource) => ({ resource }),
      get({ resource }) {
        if (!resource) throw new Error("null pointer");
        return resource;
      },
      copy(handle) {
        const thief = { ...handle };
        handle.resource = undefined;
        return thief;
      },
      release: ({ resource }) => resource && dispose(resource),
    }),
  },
};
