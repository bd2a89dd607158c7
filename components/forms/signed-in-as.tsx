"use client";

import { createContext, type ReactNode, use } from "react";

const UserId = createContext<string | undefined>(undefined);

export const useSignedInAs = () => use(UserId);

/**
 * Tells each <Form> below which account the page was drawn for. If another account
 * has signed in by the time a form is sent, the guard answers with a conflict.
 */
export function SignedInAs({ userId, children }: { userId: string | undefined; children: ReactNode }) {
  return (
    // The key drops what was typed for one account when the page is drawn again for another.
    <UserId key={userId} value={userId}>
      {children}
    </UserId>
  );
}
