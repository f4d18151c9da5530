/** What a pool costs for each loan, when its resources cost nothing. */
import type { PoolImplementation } from "../../impls/contract.ts";
import { awaitAll } from "../worker/wait.ts";
import { expectSame, Item, WINDOW, type Workload } from "../workload.ts";

const LIMIT = 10;

function loans(id: string, how: string, callers: number, loansEach: number): Workload {
  return {
    id: `loan/${id}`,
    operation: `acquire from a pool of ${LIMIT} and release, ${how}`,
    semantics: ["pool"],
    group: "loans",
    anyDisposal: true,
    prepare(impl) {
      const isBaseline = impl.semantics === "value";
      let [made, destroyed, lent, overLimit, done] = [0, 0, 0, 0, 0];
      const pool = (impl as unknown as PoolImplementation).open({
        max: LIMIT,
        create: () => Promise.resolve(new Item(made++)),
        destroy: () => Promise.resolve(void destroyed++),
        validate: () => Promise.resolve(true),
      });
      const caller = async (): Promise<void> => {
        for (let i = 0; i < loansEach; i++) {
          const resource = await pool.acquire();
          if (++lent > LIMIT) overLimit++;
          // With others waiting, the loan lasts a microtask, so that all ten can be out at once.
          if (callers > 1) await undefined;
          lent--;
          done++;
          pool.release(resource);
        }
      };
      return {
        operations: callers * loansEach,
        run: () => awaitAll([Promise.all(Array.from({ length: callers }, caller))], () => done),
        tearDown() {
          expectSame("loans", done, callers * loansEach);
          if (!isBaseline) expectSame("loans beyond the limit", overLimit, 0);
          done = 0;
        },
        async finish() {
          await awaitAll([pool.close()], () => destroyed);
          if (!isBaseline) expectSame("resources destroyed", destroyed, made);
        },
      };
    },
  };
}

export const poolLoans: Workload[] = [
  loans("idle", "with nobody else waiting", 1, WINDOW),
  loans("waiting", "while 1,000 others wait", LIMIT + 1000, 4),
];
