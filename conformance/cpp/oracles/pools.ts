/** Keeps track of the blocks that a pool has handed out, so that each goes back once, and to its own pool. */
import { BLOCK, BLOCK_IS_SET, FORGET_BLOCKS } from "../api/members/common.ts";
import {
  isConstMember,
  type Member,
  moves,
  type Operation,
  typeMadeBy,
  variablesTakenBy,
} from "../api/operation.ts";
import type { Call, TracedCall } from "../program/program.ts";
import type { Leaks } from "./leaks.ts";
import type { Answer, Oracle, Watched } from "./oracle.ts";

export class Pools implements Oracle {
  /** For each block that is still out: the pool that handed it out, and by which pair of members. */
  readonly loans = new Map<number, { pool: number; pair: Member["pool"] }>();

  constructor(readonly program: Watched, readonly leaks: Leaks) {}

  allows({ operands }: Call, { parameters, member }: Operation): Answer {
    const isItsOwn = (block: number): boolean =>
      this.loans.get(block)?.pool === operands[0] && this.loans.get(block)?.pair === member?.pool;
    return parameters.every(({ role }, at) => role !== "block" || isItsOwn(operands[at]!))
      ? "yes"
      : "no";
  }

  before({ operands }: TracedCall, operation: Operation): void {
    const { parameters, member } = operation;
    for (const [index, { role }] of parameters.entries()) {
      if (role === "block") this.loans.delete(operands[index]!);
    }
    if (parameters[0]?.mode === "consume") {
      for (const [block, { pool, pair }] of this.loans) {
        if (pool === operands[0]) {
          this.program.call(this.#takerFor(pair)?.name ?? "", [pool, block]);
        }
      }
    } else if (!member || (isConstMember(operation) || member.pool) && !moves(operation)) return;
    // Any other change to a pool may take all its blocks back.
    const changed = variablesTakenBy(operation).map((index) => operands[index]);
    if (this.loans.values().some(({ pool }) => changed.includes(pool))) this.#forgetAll();
  }

  after({ operands: [pool], result, threw }: TracedCall, operation: Operation): void {
    if (threw || typeMadeBy(operation) !== BLOCK) return;
    const [isSet] = this.program.read([{ name: BLOCK_IS_SET, operands: [result!] }]);
    if (isSet) this.loans.set(result!, { pool: pool!, pair: operation.member!.pool });
  }

  #forgetAll(): void {
    const { program } = this;
    // An arena frees its own memory. A pool that takes blocks back may keep its memory while any is out.
    const owed = [...this.loans.values()].filter(({ pair }) => this.#takesBack(pair));
    if (owed.length > 0) this.leaks.excuseAll();
    // A pool of one type may destroy whatever is still out, though we have built nothing there.
    program.isDoubtful ||= !!program.driver.build.form.members!.hasElements &&
      owed.some(({ pair }) => pair === "memory");
    this.loans.clear();
    program.read([{ name: FORGET_BLOCKS, operands: [] }], true);
  }

  #takersFor(pair: Member["pool"]): Operation[] {
    return Object.values(this.program.driver.build.operations).filter(({ member, parameters }) =>
      member?.pool === pair && parameters[1]?.role === "block"
    );
  }

  #takesBack(pair: Member["pool"]): boolean {
    return this.#takersFor(pair).length > 0;
  }

  /** The member that takes a block back, and needs no other argument. */
  #takerFor(pair: Member["pool"]): Operation | undefined {
    return this.#takersFor(pair).find(({ parameters }) => parameters.length === 2);
  }
}
