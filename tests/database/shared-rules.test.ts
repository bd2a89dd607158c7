import { expect, test } from "vitest";
import { WARN_FROM } from "@/lib/entitlements/types";
import { useStack } from "../support/stack";

const stack = useStack();

test("Postgres and the app warn from the same share of a limit", async () => {
  const [{ share }] = await stack.sql("select private.warn_from() as share");
  expect(Number(share)).toBe(WARN_FROM);
});
