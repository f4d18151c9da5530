import {
  createReferenceCountedPointer,
  type ReferenceCountedPointer,
} from "@isograph/reference-counted-pointer";
import type { Implementation, Resource } from "../contract.ts";

/** The library hands out a pointer together with the function that releases it. */
type Pair = [ReferenceCountedPointer<Resource>, () => void];

/** The library answers `null` for a disposed pointer, and leaves the throwing to its caller. */
function orThrow<T>(result: T | null): T {
  if (result === null) throw new Error("Cannot use the pointer: it was disposed");
  return result;
}

/** `@isograph/reference-counted-pointer`. */
export const isograph: Implementation<Pair> = {
  name: "isograph",
  semantics: "shared",
  guarantees: ["double-release", "use-after-release"],
  adopt: (resource) => createReferenceCountedPointer([resource, () => resource[Symbol.dispose]()]),
  adoptWith: (resource, deleter) =>
    createReferenceCountedPointer([resource, () => deleter(resource)]),
  get: (pair) => orThrow(pair[0].getItemIfNotDisposed()),
  copy: (pair) => orThrow(pair[0].cloneIfNotDisposed()),
  release: (pair) => pair[1](),
};
