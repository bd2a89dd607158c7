"use server";

import { refresh } from "next/cache";
import { redirect } from "next/navigation";
import { z } from "zod";
import { guardOperatorAction } from "@/lib/entitlements";
import { callOffMove, retryMove, startMove, TIMINGS } from "@/lib/operator/moves";

const id = z.coerce.number().int().positive();

export const beginMove = guardOperatorAction(
  { input: z.object({ from: id, to: id, timing: z.enum(TIMINGS) }) },
  async ({ input, by }) => redirect(`/admin/versions/moves/${await startMove(input, by)}`),
);

export const retryFailedOrgs = guardOperatorAction({ input: z.object({ id }) }, async ({ input, by }) => {
  await retryMove(input.id, by);
  refresh();
});

export const stopMove = guardOperatorAction({ input: z.object({ id }) }, async ({ input, by }) => {
  await callOffMove(input.id, by);
  refresh();
});
