import { designs } from "../../impls/registry.ts";
import { type Complete, COPYING } from "../../scenarios/support/scenario.ts";
import {
  adoptItems,
  DisposalCounter,
  type PreparedWorkload,
  releaseAll,
  uninlined,
  WINDOW,
  type Workload,
} from "../workload.ts";
import { OWNERS } from "./hot_paths.ts";

/** More than the four shapes that V8 keeps apart at one call site. */
const OTHERS = ["naive-refcount", "pooled-refcount", "intrusive", "linked-list", "control-block"];

/** The one call site. */
function replaceAll(impl: Complete, window: unknown[], owners: unknown[]): void {
  for (let i = 0; i < WINDOW; i++) {
    impl.release(window[i]);
    window[i] = impl.copy(owners[i & (OWNERS - 1)]);
  }
}

const site = uninlined(replaceAll);

function throughSite(impl: Complete, counter: DisposalCounter): PreparedWorkload {
  const owners = adoptItems(impl, OWNERS);
  const window = Array.from({ length: WINDOW }, () => impl.copy(owners[0]));
  // As a constant it would let V8, in time, compile the site for this one design after all.
  const unknown = [impl];
  return {
    operations: WINDOW,
    run: () => site(unknown[0]!, window, owners),
    finish() {
      releaseAll(impl, window);
      counter.expect(0);
      releaseAll(impl, owners);
      counter.expect(OWNERS);
    },
  };
}

export const callSite: Workload[] = [{
  id: "call-site/one",
  operation: "release and copy, at a call site that has seen one design",
  semantics: COPYING,
  group: "call-site",
  prepare: throughSite,
}, {
  id: "call-site/mixed",
  operation: "release and copy, at a call site that has seen five other designs",
  semantics: COPYING,
  group: "call-site",
  async prepare(impl, counter) {
    for (const name of OTHERS) {
      // A wrapper of its own shape each, as separate libraries would have.
      const other = { [name]: true, ...await designs[name]!() } as Complete;
      const prepared = throughSite(other, new DisposalCounter(true));
      for (let pass = 0; pass < 10; pass++) prepared.run();
      prepared.finish();
    }
    counter.skip();
    return throughSite(impl, counter);
  },
}];
