"use client";

import { useEffect, useRef } from "react";

/**
 * Restores a form's fields when the operator comes back from the review page. Put it inside the form: on
 * submit it saves the fields in the page's URL, and on load it reads them from there. `form` tells a page's
 * forms apart.
 */
export function RestoreFields({ form: name }: { form: string }) {
  const marker = useRef<HTMLSpanElement>(null);

  useEffect(() => {
    const form = marker.current?.closest("form");
    if (!form) return;
    // Hidden fields are restored too. That keeps the old `base`, so the form is refused if the catalog has
    // changed since.
    const fields = [...form.querySelectorAll<HTMLInputElement>("[name]:not([name^='$'])")];
    const typed = new URLSearchParams(location.search);
    if (typed.get("form") === name) {
      for (const field of fields) {
        if (field.type === "checkbox") field.checked = typed.has(field.name);
        else field.value = typed.get(field.name) ?? field.value;
      }
    }

    function remember() {
      const filled = fields.filter(({ type, checked }) => type !== "checkbox" || checked);
      const query = new URLSearchParams([
        ["form", name],
        ...filled.map((field) => [field.name, field.value]),
      ]);
      history.replaceState(null, "", `?${query}`);
    }
    form.addEventListener("submit", remember);
    return () => form.removeEventListener("submit", remember);
  }, [name]);

  return <span ref={marker} hidden />;
}
