/** Finds out what no declaration says about an argument, by watching programs of a single call. */
import { type Operation, type Parameter, variablesTakenBy } from "../api/operation.ts";
import type { Cause } from "../driver/sanitizer_report.ts";
import type { Generator } from "./generate.ts";
import type { Trial } from "./values.ts";

/** How a program ends when the class frees something that it was only lent, or in the wrong way. */
const REFUSALS: (Cause | undefined)[] = ["bad-free", "mismatch", "foreign-close"];

const resourcesOf = ({ parameters }: Operation): Parameter[] =>
  parameters.filter(({ role }) => role === "resource");

/** Which operations take over a pointer or a descriptor. Each is lent one, and watched for whether it frees that. */
function findWhatIsTaken(generator: Generator): void {
  const { values, retired } = generator.caller;
  const isRefused = (operation: Operation): boolean =>
    REFUSALS.includes(generator.callAlone(operation).diagnosis?.cause);
  const needsObject = (operation: Operation): number =>
    Math.sign(variablesTakenBy(operation).length);
  const takers = generator.caller.operations.filter((each) => resourcesOf(each).length > 0);
  // Constructors come first, since a member needs an object.
  for (const operation of takers.sort((a, b) => needsObject(a) - needsObject(b))) {
    const resources = resourcesOf(operation);
    const hasChoices = operation.parameters.some(({ role }) => role === "choice");
    for (let round = 0; round < (hasChoices ? 6 : 1); round++) {
      const trial: Trial = values.trial = { operation, choice: 0 };
      if (!isRefused(operation)) continue;
      const most = Math.min(...resources.map(({ choices }) => choices!.length));
      for (trial.choice = 1; trial.choice < most && isRefused(operation);) trial.choice++;
      // The refusal may have been about another argument, or another call, so each is lent alone.
      for (const resource of trial.choice < most ? resources : []) {
        trial.lent = resource;
        if (!isRefused(operation)) continue;
        values.taken.getOrInsert(resource, new Map()).set(`${trial.choices}`, trial.choice);
      }
    }
    const isTaken = resources.some((each) => values.taken.has(each));
    if (!isTaken && resources.some(({ mustBeTaken }) => mustBeTaken)) retired.add(operation);
  }
  values.trial = undefined;
}

/** Which members cope with a child that its parent still keeps. Others are meant only for objects that have no owner yet. */
function findMovers(generator: Generator): void {
  const { caller, caller: { driver: { movers } } } = generator;
  for (const operation of caller.operations) {
    if (!operation.parameters.some(({ child }) => child === "adds" || child === "uses")) continue;
    movers.add(operation.name);
    for (let round = 0; round < 3; round++) {
      const { fault } = generator.callAlone(operation);
      if (fault && fault.kind !== "leak" && !caller.runner.children.hasFreed) {
        movers.delete(operation.name);
      }
    }
  }
}

export function runTrials(generator: Generator): void {
  findWhatIsTaken(generator);
  findMovers(generator);
}
