"use server";

import { redirect } from "next/navigation";
import { z } from "zod";
import { endSession } from "@/lib/auth/sign-in";
import { publicAction } from "@/lib/entitlements";
import { nextPath, withNext } from "@/lib/http/next-path";

export const signOut = publicAction(
  { input: z.object({ next: z.string().optional() }) },
  async ({ input }) => {
    await endSession("local");
    redirect(withNext("/sign-in", nextPath(input.next)));
  },
);
