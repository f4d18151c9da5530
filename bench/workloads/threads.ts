import { THREAD_DESIGNS } from "../../impls/registry.ts";
import { openOwners, ownersBuffer, type ThreadDesign } from "../threads/owners.ts";
import { copyAndRelease, Partner } from "../threads/partner.ts";
import { expectSame, type Workload } from "../workload.ts";

const PAIRS = 50_000;

/** `theirs` is the resource of the second thread, if there is one. The first thread's is 0. */
function threaded(id: string, how: string, theirs?: number): Workload {
  return {
    id: `threads/${id}`,
    operation: `copy and release, ${how}`,
    only: THREAD_DESIGNS,
    threaded: theirs === undefined ? undefined : true,
    async prepare({ name }) {
      const design = name as ThreadDesign;
      const buffer = ownersBuffer(2, 4);
      const owners = openOwners(design, buffer, 2);
      owners.adopt(0, 0);
      if (theirs === 0) owners.copy(0, 0, 2);
      else owners.adopt(1, 2);
      const partner = theirs === undefined ? undefined : await Partner.start(
        { design, buffer, resources: 2, task: { resource: theirs, owner: 2, pairs: PAIRS } },
      );
      let disposed = 0;
      return {
        operations: PAIRS,
        run() {
          partner?.begin();
          disposed += copyAndRelease(owners, { resource: 0, owner: 0, pairs: PAIRS });
          disposed += partner?.join() ?? 0;
        },
        finish() {
          partner?.[Symbol.dispose]();
          expectSame("disposals while owners lived", disposed, 0);
          const last = [owners.release(0, 0), owners.release(theirs ?? 1, 2)].filter(Boolean);
          expectSame("disposals", last.length, theirs === 0 ? 1 : 2);
        },
      };
    },
  };
}

export const threads: Workload[] = [
  threaded("one", "on one thread"),
  threaded("two-apart", "on each of two threads, with a resource each", 1),
  threaded("two-contended", "on each of two threads, with one resource", 0),
];
