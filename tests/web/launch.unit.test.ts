import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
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

test("Next.js sees that agentUpgrade is off, and does not list it when it starts", () => {
  // In a process and a folder of its own, because loading the config also loads .env.local.
  const folder = emptyFolder();
  copyFileSync("next.config.ts", `${folder}/next.config.ts`);
  const script = `require("next/dist/server/config").default("phase-development-server", process.argv[1], {
    silent: true,
    reportExperimentalFeatures: (features) => console.log("listed:", features.map(({ key }) => key).join()),
  }).then(({ experimental }) => console.log("value:", String(experimental.agentUpgrade)))`;
  const output = execFileSync(process.execPath, ["--eval", script, folder], { encoding: "utf8" });
  expect(output).toMatch(/listed:.*\nvalue: false/);
  expect(output).not.toContain("agentUpgrade");
});
