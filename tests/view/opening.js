// Prints the seconds until each of the pages is decoded and drawn. See docs/figures.md.
import { launch, visit } from "./browser.js";

const browser = await launch();
const paths = process.argv.slice(2);
await (await visit(browser, paths[0])).page.close(); // the browser's own start is not counted
for (const [place, path] of paths.entries()) {
  const { page } = await visit(browser, path);
  const seconds = await page.evaluate(() => performance.now() / 1000);
  console.log(`timed ${place} ${seconds} ${seconds}`);
  await page.close();
}
await browser.close();
