/** What a pool costs for each loan, when its resources cost nothing. */
import type { PoolImplementation } from "../../impls/contract.ts";
import { awaitAll } from "../worker/wait.ts";
import { honoured } from "../../conformance/pools/operations.ts";
import { expectSame, Item, Unsupported, WINDOW, type Workload } from "../workload.ts";

const LIMIT = 10;

/** What a server might set. None of the times runs out while we measure. */
const SETTINGS = { min: 2, idleTimeout: 300_000, acquireTimeout: 300_000, createTimeout: 300_000 };

function loans(
  id: string,
  how: string,
  callers: number,
  loansEach: number,
  hasSettings: boolean,
): Workload {
  return {
    id: `loan/${id}${hasSettings ? "-with-settings" : ""}`,
    operation: `acquire from a pool of ${LIMIT} and release, ${how}, ${
      hasSettings ? "with validation and time-outs on" : "with everything off that can be"
    }`,
    semantics: ["pool"],
    group: "loans",
    anyDisposal: true,
    prepare(impl) {
      const isBaseline = impl.semantics === "value";
      const design = impl as unknown as PoolImplementation;
      const settings = honoured(design, SETTINGS);
      if (hasSettings && !isBaseline && Object.keys(settings).length === 0) {
        throw new Unsupported("it lists no settings");
      }
      let [made, destroyed, lent, overLimit, done, validations] = [0, 0, 0, 0, 0, 0];
      const pool = design.open({
        ...hasSettings ? settings : { skipValidation: true },
        max: LIMIT,
        create: () => Promise.resolve(new Item(made++)),
        destroy: () => Promise.resolve(void destroyed++),
        validate: () => (validations = 1, Promise.resolve(true)),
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
          return { validates: validations };
        },
      };
    },
  };
}

export const poolLoans: Workload[] = [false, true].flatMap((hasSettings) => [
  loans("idle", "with nobody else waiting", 1, WINDOW, hasSettings),
  loans("waiting", "while 1,000 others wait", LIMIT + 1000, 4, hasSettings),
]);
