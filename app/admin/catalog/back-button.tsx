"use client";

import { useRouter } from "next/navigation";
import { Button } from "@/components/ui/button";

/** Goes back to the filled-in form. In a new tab, which has no history, it goes to the catalog. */
export function BackButton() {
  const router = useRouter();
  const back = () => (history.length > 1 ? router.back() : router.push("/admin/catalog"));
  return (
    <Button type="button" variant="outline" onClick={back}>
      Back
    </Button>
  );
}
