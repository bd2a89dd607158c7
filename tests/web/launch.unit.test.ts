import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { checkLegalPages } from "@/lib/doctor/legal";

function emptyFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), "launch-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test("the doctor warns of a legal page until its last blank is filled in", () => {
  const folder = emptyFolder();
  mkdirSync(`${folder}/terms`);
  function findingsFor(text: string) {
    writeFileSync(`${folder}/terms/page.tsx`, `import { Blank } from "../legal";\n${text}`);
    return checkLegalPages(folder);
  }
  expect(findingsFor("<Blank>a name</Blank> of <Blank>a town</Blank>")).toMatchObject([
    { level: "warning", text: expect.stringContaining("/terms has 2 blanks") },
  ]);
  expect(findingsFor("Ann of Ghent")).toMatchObject([{ level: "ok" }]);
});
