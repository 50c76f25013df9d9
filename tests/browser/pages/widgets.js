// Code fields from real libraries. Each keeps what its framework holds in `window.entered`.

import { OTPInput } from "input-otp";
import { createElement as h, useState } from "react";
import { createRoot } from "react-dom/client";
import OtpBoxes from "react-otp-input";
import { createApp, ref } from "vue/dist/vue.esm-bundler.js";

const root = document.querySelector("#widget");
const cell = { width: 40, height: 40, border: "1px solid" };

function react(render) {
  function Widget() {
    const [code, setCode] = useState("");
    window.entered = code;
    return render(code, setCode);
  }
  createRoot(root).render(h(Widget));
}

const widgets = {
  "react-input": () =>
    react((value, set) => h("input", { name: "otp", value, onChange: (e) => set(e.target.value) })),
  "react-otp-input": () =>
    react((value, onChange) =>
      h(OtpBoxes, { value, onChange, numInputs: 6, renderInput: (props) => h("input", props) }),
    ),
  "input-otp": () =>
    react((value, onChange) =>
      h(OTPInput, {
        value,
        onChange,
        maxLength: 6,
        render: ({ slots }) =>
          h(
            "div",
            { style: { display: "flex" } },
            slots.map(({ char }, key) => h("div", { key, style: cell }, char)),
          ),
      }),
    ),
  vue: () =>
    createApp({
      setup: () => ({ code: ref("") }),
      template: `<input placeholder="2FA code" v-model.lazy="code"><i hidden>{{ code }}</i>`,
      updated() {
        window.entered = this.code;
      },
    }).mount(root),
};

widgets[root.dataset.kind]();
