import { cookies } from "next/headers";
import { sessionClient, visitorAuth } from "@/lib/clients/supabase-session";
import { authProblem } from "./auth-problem";
import { ORG_COOKIE } from "./session";
import { throttleForm } from "./throttle-forms";

/** Signs in, or returns Supabase's error. Wherever a password is asked for, guesses count against one limit. */
export async function tryPassword(email: string, password: string) {
  const { error } = await throttleForm(
    "sign-in",
    async ({ address }) => (await visitorAuth(address)).signInWithPassword({ email, password }),
    // Only a wrong guess counts: not a success, and not an outage.
    (reply) => reply.error?.code !== "invalid_credentials",
  );
  return error;
}

/** Supabase checks `current` too, if it is set to require it. */
export async function savePassword(password: string, current?: string) {
  const { auth } = await sessionClient();
  const { error } = await auth.updateUser({ password, current_password: current });
  if (error) throw authProblem(error);
  // Whoever knew the old password may still be signed in somewhere.
  await auth.signOut({ scope: "others" });
}

export async function endSession(scope: "local" | "global") {
  const { auth } = await sessionClient();
  const { error } = await auth.signOut({ scope });
  if (error) throw authProblem(error);
  (await cookies()).delete(ORG_COOKIE);
}
