import { Clone } from "@hazae41/box";
import type { Implementation, Resource } from "../contract.ts";

/** `Clone` of `@hazae41/box`: one counted box that all owners hold. */
export const hazae41Box: Implementation<Clone<Resource>> = {
  name: "hazae41-box",
  semantics: "shared",
  adopt: (resource) => Clone.wrap(resource),
  adoptWith: (resource, deleter) => Clone.with(resource, deleter),
  get: (box) => box.get(),
  copy: (box) => box.clone(),
  release: (box) => box[Symbol.dispose](),
  useCount: (box) => box.count,
};
