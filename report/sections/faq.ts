/** The claims of Boost's FAQ as questions, each with a plain answer. `bench`, the page and the README all use these words. */
import { isNoisy } from "../../bench/analysis/cells.ts";
import { answerTo, isOpen } from "../../bench/analysis/open_questions.ts";
import type { Judged, Result } from "../../bench/analysis/result.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { type Block, figure, list, range } from "../document.ts";
import { joined } from "./common.ts";
import { judgedClaims, type Judgement } from "./verdicts.ts";

/** Each is worded so that the FAQ's answer is yes. `over` and `under` are what its ratio compares. */
const QUESTIONS = [{
  id: "linked-gains-too-little",
  question: "Is a count about as fast as a linked list of owners, or faster?",
  over: "The list",
  under: "a count",
}, {
  id: "linked-costly-with-threads",
  question: "Is the list expensive to make thread safe?",
  over: "A locked list",
  under: "an atomic count",
}, {
  id: "weak-support-costs-everyone",
  question: "Does support for weak references cost over 5%, even if none is used?",
  over: "A pointer with it",
  under: "one without",
}, {
  id: "checking-costs",
  question: "Is a pointer that checks for misuse slower?",
  over: "It",
  under: "the same pointer with no checks",
}];

type Test = Judged["tests"][number];
type Answer = "Yes" | "No" | "It depends" | "This run cannot tell";

function answerOf({ tests }: Judged): Answer {
  const holds = tests.filter((test) => !isOpen(test)).map((test) => answerTo(test) === "holds");
  if (new Set(holds).size > 1) return "It depends";
  return holds.length === 0 ? "This run cannot tell" : holds[0] ? "Yes" : "No";
}

const whenOf = ({ condition = "" }: Test): string => condition && ` with ${condition}`;

/** The figures at both ends of what was tried. Only an answer that is open quotes a test that is. */
function evidenceOf({ tests }: Judged, { over, under }: typeof QUESTIONS[number]): string {
  const decided = tests.filter((test) => !isOpen(test));
  const quoted = decided.length > 0 ? decided : tests;
  const [first, last] = [quoted[0]!, quoted.at(-1)!];
  const times = (test: Test): string =>
    `${isOpen(test) || isNoisy(test.ratio) ? range(test.ratio) : figure(test.ratio.value)} times`;
  const other = last === first ? "" : `, and ${times(last)}${whenOf(last)}`;
  const open = new Set(decided.length > 0 ? [tests[0]!, tests.at(-1)!].filter(isOpen) : []);
  return `${over} takes ${times(first)} as long as ${under}${whenOf(first)}${other}.` +
    [...open].map((test) => ` This run cannot tell${whenOf(test)}.`).join("");
}

const placeOf = ({ where, claim }: Judgement): string =>
  `${claim.runtime === JAVASCRIPT ? "on" : "in"} ${where}`;

export const FAQ_TITLE = "Is Boost's shared_ptr FAQ right?";

/** Whether the FAQ is right, and then its questions. Each is answered where it was first judged: in C++ if that ran. */
export function faqAnswers(runs: readonly Result[]): Block[] {
  const firsts = [...judgedClaims(runs).values()].map(([first]) => first!);
  const answered = QUESTIONS.flatMap((about) => {
    const judgement = firsts.find(({ claim }) => claim.id.replace(/-cpp$/, "") === about.id);
    return judgement?.claim.tests.length
      ? [{ about, judgement, answer: answerOf(judgement.claim) }]
      : [];
  });
  const places = [...new Set(answered.map(({ judgement }) => placeOf(judgement)))];
  const answers = new Set(answered.map(({ answer }) => answer));
  const isWhole = answered.length === QUESTIONS.length && !answers.has("This run cannot tell");
  const isMixed = answers.has("It depends") || answers.has("Yes") && answers.has("No");
  const overall = isMixed ? "In part. " : isWhole ? `${[...answers][0]}. ` : "";
  return answered.length === 0 ? [] : [
    `${overall}Each question is one of its claims, and yes means that the claim holds. These are the answers ${
      joined(places)
    }.`,
    ...list(answered.map(({ about, judgement, answer }) => ({
      lead: `${about.question} ${answer}${places.length > 1 ? `, ${placeOf(judgement)}` : ""}.`,
      phrases: [` ${evidenceOf(judgement.claim, about)}`],
    }))),
  ];
}
