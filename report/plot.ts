/** What every chart shares. */
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { Chart } from "./document.ts";
import { markup, plain } from "./escape.ts";

/** Narrow, so that the text is still legible when a phone shrinks the chart. */
const WIDTH = 440;
/** Each reads on white and on near-black. */
export const COLOURS = [
  "#3b7ddd",
  "#d9730d",
  "#1f9d6b",
  "#c9539a",
  "#8f6fd8",
  "#1d9bb0",
  "#a38a12",
  "#d65454",
];

export function short(name: string, most: number = 23): string {
  const characters = [...plain(name)];
  return characters.length > most
    ? `${characters.slice(0, most - 1).join("")}…`
    : characters.join("");
}

export function fileSuffix(runtime: string): string {
  return runtime.replaceAll("+", "p").replace(/\W/g, "").slice(0, 40);
}

/** A log scale over `low` to `high`, with ticks at 1, 2 and 5, or at powers of ten if those are many. */
export function logScale(low: number, high: number): Plot.ScaleOptions {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const powers = Array.from({ length: last - first + 1 }, (_, i) => first + i);
  const within = (steps: number[]): number[] =>
    powers.flatMap((power) => steps.map((step) => Number(`${step}e${power}`))).filter((tick) =>
      tick >= low && tick <= high
    );
  const ticks = within([1, 2, 5]).length <= 7 ? within([1, 2, 5]) : within([1]);
  const tickFormat = (tick: number): string =>
    tick.toLocaleString("en", { maximumSignificantDigits: 1 });
  return { type: "log", domain: [low, high], grid: true, ticks, tickFormat };
}

export function draw(file: string, title: string, options: Plot.PlotOptions): Chart {
  const { document } = parseHTML("<html></html>") as unknown as Plot.PlotOptions;
  const svg = Plot.plot({
    document,
    width: WIDTH,
    className: "plot",
    style: { fontSize: "12px" },
    ...options,
  });
  svg.setAttribute("role", "img");
  // Rounded, so that the file does not depend on the last bits of a machine's arithmetic.
  const round = (tag: string): string =>
    tag.replace(/\d+\.\d{4,}/g, (n) => String(+Number(n).toFixed(2)));
  const text: string = svg.outerHTML.replace(/<[^>]*>/g, round);
  return {
    kind: "chart",
    file,
    title,
    svg: text.replace(/>/, () => `><title>${markup(title)}</title>`),
  };
}

/** The chart as a file of its own, with its own background so that it reads on any page. */
export function standalone({ svg }: Chart): string {
  const style = 'xmlns="http://www.w3.org/2000/svg" color="#1c2127"';
  return `${
    svg.replace("<svg ", `<svg ${style} `).replace(
      "</title>",
      '</title><rect width="100%" height="100%" fill="#fff"/>',
    )
  }\n`;
}
