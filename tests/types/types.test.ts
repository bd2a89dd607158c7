import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

test("each line that is marked as a mistake fails to compile, and no other line does", () => {
  const { status, stdout } = spawnSync("npx", ["tsc", "--project", "tests/types"], { encoding: "utf8" });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});
