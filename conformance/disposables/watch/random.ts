/** Makes `Math.random` give the same numbers in each run, as for a delay with jitter. The result says whether it has been called. */
export function fixRandom(): () => boolean {
  let state = 1;
  Math.random = () => (state = (state * 48271 + 2 ** 30) % 2147483647) / 2147483647;
  return () => state !== 1;
}
