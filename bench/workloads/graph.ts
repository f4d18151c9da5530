import type { Resource, ResourceRegion } from "../../impls/contract.ts";
import { type Complete, DISPOSING } from "../../scenarios/support/scenario.ts";
import { disposals, type Workload } from "../workload.ts";

const DEPTH = 12;
const NODES = 2 ** DEPTH - 1;

/** With `impl`, a node releases its children. In a region it has no need to. */
class TreeNode implements Resource {
  refs = 0;
  constructor(
    readonly impl: Complete | undefined,
    readonly left: unknown,
    readonly right: unknown,
  ) {}

  clone(): TreeNode {
    return new TreeNode(this.impl, this.left, this.right);
  }

  [Symbol.dispose](): void {
    disposals.count++;
    if (this.impl === undefined || this.left === undefined) return;
    this.impl.release(this.left);
    this.impl.release(this.right);
  }
}

function tree(owner: Pick<Complete, "adopt">, impl: Complete | undefined, depth: number): unknown {
  const child = (): unknown => depth > 1 ? tree(owner, impl, depth - 1) : undefined;
  return owner.adopt(new TreeNode(impl, child(), child()));
}

export const graph: Workload[] = [{
  id: "graph/counts",
  operation: "tear down a tree of 4,095 nodes by releasing its root, per node",
  semantics: DISPOSING,
  group: "graph",
  prepare(impl, counter) {
    let root: unknown;
    return {
      operations: NODES,
      setUp: () => void (root = tree(impl, impl, DEPTH)),
      run: () => impl.release(root),
      tearDown: () => counter.expect(NODES),
      finish() {},
    };
  },
}, {
  id: "graph/region",
  operation: "tear down a tree of 4,095 nodes by closing its region, per node",
  requires: ["openRegion"],
  group: "graph",
  prepare(impl, counter) {
    let region: ResourceRegion<unknown>;
    return {
      operations: NODES,
      setUp: () => void tree(region = impl.openRegion(), undefined, DEPTH),
      run: () => region.close(),
      tearDown: () => counter.expect(NODES),
      finish() {},
    };
  },
}];
