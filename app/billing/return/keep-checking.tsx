"use client";

import { useRouter } from "next/navigation";
import { useEffect } from "react";

const AFTER_SECONDS = [90, 150, 300, 600];

/** A tab that nobody touches stops checking after a minute. A buyer who waits for their payment touches nothing. */
export function KeepChecking() {
  const router = useRouter();
  useEffect(() => {
    const timers = AFTER_SECONDS.map((seconds) => setTimeout(() => router.refresh(), seconds * 1_000));
    return () => timers.forEach(clearTimeout);
  }, [router]);
  return null;
}
