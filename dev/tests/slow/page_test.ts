import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { folderWith, task, testWith, which } from "../../testing/run.ts";

testWith(
  ["chromium"],
  "the page fits a phone, follows the colour scheme, sorts, and loads nothing",
  async () => {
    using folder = folderWith();
    assert.equal((await task(folder, "report", "--out", "site")).code, 0);
    const { chromium } = await import("playwright-core");
    const browser = await chromium.launch({
      executablePath: which("chromium"),
      args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
    });
    try {
      const page = await browser.newPage({ viewport: { width: 360, height: 740 } });
      const events = [];
      page.on("request", (request) => events.push(request.url()));
      page.on("pageerror", (error) => events.push(error));
      const url = pathToFileURL(folder.at("site/index.html")).href;
      await page.goto(url);
      assert.deepEqual(await page.locator("h2").allTextContents(), [
        "Is Boost's shared_ptr FAQ right?",
        "The FAQ's claims on each runtime",
        "Which design for which need",
        "Other claims",
        "Published libraries",
        "The runs side by side",
        "Full tables",
      ]);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);

      const verdictsEnd = await page.evaluate(`Math.max(...[
        ...document.querySelectorAll("#published-libraries td:nth-child(2), .verdicts td"),
      ].map((cell) => cell.getBoundingClientRect().right))`);
      assert.ok(verdictsEnd <= 360, `a verdict ends at ${verdictsEnd}`);
      await page.evaluate(
        "document.querySelectorAll('details').forEach((each) => each.open = true)",
      );
      const clipped = await page.evaluate(
        `[...document.querySelectorAll("figure text")].filter((text) =>
        text.getBoundingClientRect().left < text.closest("svg").getBoundingClientRect().left - 1
      ).map((text) => text.textContent)`,
      );
      assert.deepEqual(clipped, []);

      for (const [colorScheme, sign] of [["light", 1], ["dark", -1]]) {
        await page.emulateMedia({ colorScheme });
        const [paper, ...inks] = await page.evaluate(`[
        getComputedStyle(document.body).backgroundColor,
        getComputedStyle(document.body).color,
        getComputedStyle(document.querySelector("svg text")).color,
      ].map((colour) => +colour.match(/\\d+/))`);
        assert.ok(inks.every((ink) => sign * (paper - ink) > 150), colorScheme);
      }

      const table = page.locator("#hot-paths table").first();
      for (const sign of [1, -1]) {
        await table.getByRole("button", { name: "copy" }).click();
        const times = (await table.locator("td:nth-child(4)").allTextContents()).map(parseFloat);
        assert.ok(times.length > 5);
        assert.deepEqual(times, times.toSorted((a, b) => sign * (a - b)));
      }
      assert.deepEqual(events, [url]);
    } finally {
      await browser.close();
    }
  },
);
