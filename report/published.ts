/** The files behind `results/`, from the top of the checkout. The first run is the main one, on stock Deno. */
export const PUBLISHED = {
  runs: ["published", "node", "bun"].map((name) => `results/${name}.json`),
  board: "results/scoreboard/board.json",
  bugs: "results/scoreboard/bugs",
};
