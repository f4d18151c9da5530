import assert from "node:assert/strict";
import { conclude } from "./conclude.ts";

const build = {
  notes: [],
  overloads: {},
  callers: [],
  drivers: [{ declared: { places: {} }, confinement: { record: "/nowhere", grants: [] } }],
};
const failure = (id, more) => ({
  id,
  expected: "no leak",
  happened: "it leaked",
  program: id,
  ...more,
});
const row = (id, more) => ({ ...failure(id, more), status: "fail" });

/** The rows, if only the programs in `failing` fail by themselves. */
async function concluded(scenarios, failing) {
  const doubtOf = ({ program }) => failing.includes(program) ? undefined : "does not fail";
  return (await conclude({ scenarios }, build, doubtOf)).scenarios;
}

Deno.test("a failure whose stand-alone program passes is withdrawn, and its rule is undecided", async () => {
  const [kept, withdrawn] = await concluded([row("reset"), row("swap")], ["reset"]);
  assert.deepEqual([kept.status, withdrawn.status, withdrawn.program], [
    "fail",
    "undecided",
    "swap",
  ]);
  assert.match(
    withdrawn.reason,
    /in our driver it leaked; but a stand-alone program .* does not fail/,
  );
});

Deno.test("of a search's failures, only the unconfirmed ones are withdrawn", async () => {
  const failures = [failure("first"), failure("second")];
  const [{ status, program, failures: left }] = await concluded([
    row("generated-programs", { failures }),
  ], ["second"]);
  assert.deepEqual([status, program, left.map(({ id }) => id)], ["fail", "second", ["second"]]);
});
