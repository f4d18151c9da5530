/** Judges the end of a process. It tells a fault of ownership from the other ends, which may be a broken precondition. */
import { CannotDecide } from "../../../scenarios/support/violation.ts";
import type { Operation } from "../api/operation.ts";
import { type CallThrew, ProgramEnded } from "../driver/driver.ts";
import type { Cause } from "../driver/sanitizer_report.ts";
import { stacksIn } from "../driver/stacks.ts";
import { type Fault, type FaultKind, Stop, type TracedCall } from "../program/program.ts";
import type { Children } from "./children.ts";
import type { Oracle, Watched } from "./oracle.ts";

const FAULTS: Partial<Record<Cause, [FaultKind, isDoubtful?: true]>> = {
  "element-lifetime": ["element-lifetime"],
  // A class may be meant only for elements that can be moved with memcpy.
  "relocated-element": ["element-lifetime", true],
  "bad-block": ["block"],
  "misaligned-element": ["block"],
  // We may have taken a block for larger than the pool meant it to be.
  "poisoned-block": ["block", true],
  "second-close": ["second-free"],
  "second-unmap": ["second-free"],
  "double-free": ["second-free"],
  "use-after-free": ["use-after-free"],
};

/** The fault of ownership that an end with this cause is, if it is one. */
export const faultIn = (cause: Cause = "other"): FaultKind | undefined =>
  cause === "bad-free" || cause === "mismatch" ? "wrong-free" : FAULTS[cause]?.[0];

export class Sanitizers implements Oracle {
  #passesAddresses = false;
  #mayBeRefused = false;
  #assignsPart = false;

  constructor(readonly program: Watched, readonly children: Children) {}

  before(
    { operands: [first, second], fails }: TracedCall,
    { member, mayRefuseSelf }: Operation,
  ): void {
    this.#passesAddresses ||= !!member?.passes.includes("address");
    this.#assignsPart = member?.special === "copy assignment" && this.children.has(second!) &&
      !fails;
    this.#mayBeRefused = !!mayRefuseSelf && first === second;
  }

  after({ failed, fails, value, threw }: TracedCall): void {
    // If a call gives the same result when its realloc has failed, it has probably not tested for that.
    this.program.isDoubtful ||= failed === "realloc" && !threw && value === fails!.usual;
    this.#mayBeRefused = this.#assignsPart = false;
  }

  /** How the program ends, now that `what` has not returned. */
  judge(error: ProgramEnded | CallThrew, what: string): Stop {
    const { message: why } = error;
    const ended = error instanceof ProgramEnded ? error : undefined;
    const { kind = "crashed", diagnosis, log } = ended ?? {};
    const expected = `${what} to return`;
    const isOnPurpose = kind === "terminated" ||
      this.#mayBeRefused && diagnosis?.cause === "assertion";
    if (isOnPurpose) return new Stop({ discarded: { why, kind: "on purpose" } });
    if (this.program.isSpecified) {
      if (kind === "locked") throw new CannotDecide(why);
      const symptom = kind === "crashed" ? why : kind;
      const fault: Fault = { kind: "crash", expected, happened: why, symptom, after: what };
      return new Stop({ fault, diagnosis, log, isAtLimit: kind !== "crashed" });
    }
    const [faultKind, isDoubtful] = ended && this.#faultIn(ended) || [];
    return new Stop({
      diagnosis,
      log,
      isAtLimit: kind !== "crashed",
      ...faultKind
        ? { fault: { kind: faultKind, expected, happened: why, isDoubtful } }
        : { discarded: { why, kind: "precondition" } },
    });
  }

  #faultIn({ diagnosis: { cause, freed }, log }: ProgramEnded): typeof FAULTS[Cause] {
    // The standard library has no sanitizer in it, so its read of a freed string shows only as a crash.
    if (cause === "wild-pointer" && this.#assignsPart) return ["use-after-free"];
    if (cause !== "bad-free" && cause !== "mismatch") return FAULTS[cause];
    // The class may have taken a pointer that we only lent it, or that we allocated in another way than it expects.
    if (freed === "lent memory") return undefined;
    const isItsOwn = freed === "a global" ||
      freed === "the inside of a block" && !this.#passesAddresses ||
      stacksIn(log, this.program.driver.build.binary).allocated[0];
    return isItsOwn ? ["wrong-free"] : undefined;
  }
}
