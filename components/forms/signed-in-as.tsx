"use client";

import { createContext, type ReactNode, use } from "react";

const UserId = createContext<string | undefined>(undefined);

/** The id of the user that the page was rendered for, from the enclosing `SignedInAs`. */
export const useSignedInAs = () => use(UserId);

/**
 * Tells each `Form` inside it which user the page was rendered for. If another user has signed in by the time
 * a form is sent, the guard answers with a conflict.
 */
export function SignedInAs({ userId, children }: { userId: string | undefined; children: ReactNode }) {
  return (
    // The key clears what one user typed when the page re-renders for another.
    <UserId key={userId} value={userId}>
      {children}
    </UserId>
  );
}
