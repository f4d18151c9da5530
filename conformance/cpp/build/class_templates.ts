/** The class templates that a header declares, to suggest when `--type` is wrong or missing. */

/** The output of the preprocessor, without what came from system headers. */
function ownText(preprocessed: string): string {
  let own = true;
  return preprocessed.split("\n").filter((line) => {
    const marker = line.match(/^# \d+ ".*"(.*)/);
    if (marker) own = !marker[1]!.includes("3");
    return own && !line.startsWith("#");
  }).join("\n");
}

/** The index of the token after the `>` that closes the `<` at `open`. */
function afterParameters(tokens: readonly string[], open: number): number {
  let [at, angles, parentheses] = [open, 0, 0];
  do {
    const token = tokens[at];
    if (token === "(" || token === ")") parentheses += token === "(" ? 1 : -1;
    // Within parentheses, these are comparisons.
    else if (parentheses === 0 && (token === "<" || token === ">")) {
      angles += token === "<" ? 1 : -1;
    }
  } while (++at < tokens.length && angles > 0);
  return at;
}

/** Their names with their namespaces. Members of classes, and specializations, are left out. */
export function classTemplates(preprocessed: string): string[] {
  const tokens =
    ownText(preprocessed).match(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+(?:::\w+)*|\S/g) ?? [];
  /** What each open brace adds to a name, or `undefined` if it is not a namespace's. */
  const scopes: (string | undefined)[] = [];
  const found = new Set<string>();
  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at] === "}") scopes.pop();
    if (tokens[at] === "{") {
      const named = tokens[at - 2] === "namespace" ? `${tokens[at - 1]}::` : undefined;
      scopes.push(tokens[at - 1] === "namespace" ? "" : named);
    }
    if (tokens[at] !== "template" || tokens[at + 1] !== "<" || scopes.includes(undefined)) continue;
    at = afterParameters(tokens, at + 1) - 1;
    const [keyword, name, next] = tokens.slice(at + 1, at + 4);
    if (["class", "struct", "using"].includes(keyword!) && next !== "<") {
      found.add(scopes.join("") + name);
    }
  }
  return [...found];
}
