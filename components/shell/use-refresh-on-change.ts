"use client";

import { usePathname, useRouter } from "next/navigation";
import { useEffect, useEffectEvent } from "react";
import { isTabDisplaced } from "./other-tabs";

const CHECK_EVERY_MS = 20_000;
/** After the last touch. Each check costs several Redis commands, so a tab that is left open must stop. */
const CHECKS_UNTIL_IDLE = 3;
const DEADLINE_MS = 10_000;
const TOUCHES = ["pointermove", "pointerdown", "keydown", "wheel", "focusin"];

/** The first page of a document has only just been rendered. A later one may come from the router's cache. */
let isFirstPage = true;

/**
 * Refreshes the whole page when `shown` differs from what the server now has, so that client and server components
 * never disagree. A part of `shown` that is undefined is not compared.
 */
export function useRefreshOnChange(orgId: string, shown: { entitlements: unknown; budgets: unknown }) {
  const router = useRouter();
  const pathname = usePathname();
  const differsFrom = useEffectEvent((latest: Record<string, unknown>) =>
    Object.entries(shown).some(
      ([part, value]) => value && JSON.stringify(value) !== JSON.stringify(latest[part]),
    ),
  );

  // biome-ignore lint/correctness/useExhaustiveDependencies: a layout outlives its pages, so each new page checks
  useEffect(() => {
    const stop = new AbortController();
    let checksLeft = CHECKS_UNTIL_IDLE;
    let checkedAt = Date.now();
    let checking = false;

    async function check() {
      if (document.hidden || checking) return;
      [checking, checkedAt] = [true, Date.now()];
      try {
        const signal = AbortSignal.timeout(DEADLINE_MS);
        const response = await fetch(`/api/member-entitlements?org=${orgId}`, { cache: "no-store", signal });
        const latest = await response.json();
        // Being signed out or removed from the org is a change too. An outage or a throttle is not.
        const unanswered = response.status >= 500 || response.status === 429;
        if (stop.signal.aborted || unanswered || (response.ok && isTabDisplaced())) return;
        if (differsFrom(latest)) router.refresh();
      } catch {
        // Offline: keep showing what we have.
      } finally {
        checking = false;
      }
    }
    function onTouch() {
      checksLeft = CHECKS_UNTIL_IDLE;
      if (Date.now() - checkedAt > CHECK_EVERY_MS) void check();
    }
    function onReturn() {
      checksLeft = CHECKS_UNTIL_IDLE;
      void check();
    }

    if (!isFirstPage) void check();
    isFirstPage = false;
    const timer = setInterval(() => checksLeft-- > 0 && check(), CHECK_EVERY_MS);
    const { signal } = stop;
    for (const type of TOUCHES)
      window.addEventListener(type, onTouch, { signal, capture: true, passive: true });
    window.addEventListener("focus", onReturn, { signal });
    document.addEventListener("visibilitychange", onReturn, { signal });
    return () => {
      stop.abort();
      clearInterval(timer);
    };
  }, [orgId, pathname]);
}
