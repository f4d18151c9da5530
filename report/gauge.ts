import type { Gauge } from "./document.ts";

const [WIDTH, HALF] = [120, 52];

/** A ratio and its interval beside its bar. The scale reaches four times the bar, or as far as it must. */
export function gaugeSvg({ value, low, high, bar, tone }: Gauge): string {
  const reach = Math.max(
    Math.log(4),
    Math.abs(Math.log(low / bar)),
    Math.abs(Math.log(high / bar)),
  );
  const x = (ratio: number): string =>
    (WIDTH / 2 + HALF * Math.log(ratio / bar) / reach).toFixed(1);
  return `<svg class="gauge ${tone}" viewBox="0 0 ${WIDTH} 18" aria-hidden="true">` +
    `<path class="track" d="M4 9H${WIDTH - 4}"/><path class="bar" d="M${WIDTH / 2} 1V17"/>` +
    `<path class="span" d="M${x(low)} 4V14M${x(low)} 9H${x(high)}M${x(high)} 4V14"/><circle cx="${
      x(value)
    }" cy="9" r="2.6"/></svg>`;
}
