import { Effect } from "effect";
import { rcRef } from "./effect_rcref.js";

export default {
  name: "effect-rcref-async",
  disposal: "async",
  ...rcRef((resource) => Effect.promise(() => resource[Symbol.asyncDispose]()), Effect.runPromise),
};
