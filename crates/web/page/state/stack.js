// The calls in progress.
import { $, button, h, list } from "../dom.js";
import { moment, placeText, selectedFrame } from "../session.js";
import { effect } from "../signal.js";

effect(() => {
  const frames = (moment.value?.frames ?? []).map(({ name, position, is_user, is_interrupt }, index) => ({
    index,
    name: is_interrupt ? `${name}, called by an interrupt` : name,
    place: placeText(position),
    className: is_user ? "plain item" : "plain item faint",
    isChosen: index === moment.value?.frame,
  }));
  list($("#stack"), frames, ({ index, name, place, className, isChosen }) => {
    const row = button(h("span", "grow clip code", name), () => (selectedFrame.value = index), { className, ariaCurrent: String(isChosen) });
    row.append(h("small", "", place));
    return row;
  });
});
