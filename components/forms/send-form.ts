import { unstable_isUnrecognizedActionError, unstable_rethrow } from "next/navigation";
import { restoreTabOrg } from "@/components/shell/other-tabs";
import type { ActionResult } from "@/lib/entitlements/types";
import { problem } from "@/lib/http/problem";

/**
 * Calls an action from the browser and returns its result. If the call itself fails, as when the network is
 * down, it returns an "unavailable" problem, because a thrown error would replace the form with the error
 * page.
 */
export async function sendForm<Data>(call: () => Promise<ActionResult<Data>>): Promise<ActionResult<Data>> {
  try {
    await restoreTabOrg();
    return await call();
  } catch (error) {
    unstable_rethrow(error);
    console.error(error);
    return { ok: false, problem: problem("unavailable", explain(error)) };
  }
}

function explain(error: unknown) {
  if (unstable_isUnrecognizedActionError(error))
    return "The app was updated after you opened this page. Copy what you typed, and reload.";
  // What fetch throws when the network fails. The request may have arrived all the same.
  if (error instanceof TypeError)
    return "The connection was lost, so this may not have been saved. Check that you are online, and try again.";
  return "The server could not take this form. If it holds a file, that may be too large. Otherwise, try again.";
}
