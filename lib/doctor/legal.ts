import { existsSync, readFileSync } from "node:fs";
import { findingsOrOk, warning } from "./finding";

/** Warns of each legal page that still has a blank to fill in. A page that you have removed has none. */
export function checkLegalPages(folder = "app/(marketing)") {
  const findings = ["terms", "privacy"].map((page) => {
    const file = `${folder}/${page}/page.tsx`;
    const blanks = existsSync(file) ? readFileSync(file, "utf8").split("<Blank>").length - 1 : 0;
    return (
      blanks > 0 &&
      warning(
        `/${page} has ${blanks === 1 ? "a blank" : `${blanks} blanks`} to fill in, and customers are linked to it.`,
        `Replace each <Blank> in ${file} with your own text. See docs/launch.md.`,
      )
    );
  });
  return findingsOrOk("The terms and the privacy policy have no blanks.", findings);
}
