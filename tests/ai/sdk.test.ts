import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { isOurs, productFiles } from "../support/source";

test("our types fit the SDK's", () => {
  const { status, stdout } = spawnSync("npx", ["tsc", "--project", "tests/ai/types"], { encoding: "utf8" });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});

test("the product does not import the SDK, so it can be uninstalled", () => {
  const ours = productFiles().filter(({ file }) => isOurs(file));
  const importing = ours.filter(({ text }) => /(from |import\()"(ai|ai\/.*|@ai-sdk\/.*)"/.test(text));
  expect(importing.map(({ file }) => file)).toEqual([]);
});
