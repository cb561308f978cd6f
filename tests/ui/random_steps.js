// Takes seeded random steps with the page's own scripts and markup, and plays the server itself.
// Returns the steps that led to the first loss of work, or else the kinds that were taken.
async ({ html, seed, count }) => {
  document.body.innerHTML = html;
  window.gradio_config = { root: location.origin };
  const names = ["adding", "adjusting", "brush", "controls", "dom", "dropping", "history"];
  names.push("keeping", "recipe", "records", "state", "undoing");
  const modules = await Promise.all(names.map((name) => import(`/studio/scripts/${name}.js`)));
  const app = new Proxy({}, { get: (_, name) => modules.find((each) => name in each)[name] });
  app.mountControls();
  app.mountAdjusting();
  app.update(app.afresh());
  app.mountUndoing();
  app.mountDropping();
  app.mountHistory();

  const below = (n) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * n);
  const oneOf = (some) => some[below(some.length)];
  const settle = () => new Promise((resolve) => queueMicrotask(resolve));
  const palettes = ["autumn", "sepia"];
  let made = 0;
  const file = (suffix = ".png", stem = "good") => new File(["x"], `${stem}${made++}${suffix}`);
  const own = () => app.state.photos.filter((photo) => !photo.isExample);
  const maskOf = ({ name, strokes = [] }) => strokes.map((each) => `${name} stroke ${each.radius}`);
  const workOn = (photo) => [
    photo.name,
    ...maskOf(photo),
    ...(photo.id in app.state.strengths
      ? [`${photo.name} at ${app.state.strengths[photo.id]}`]
      : []),
  ];
  const photos = () => own().flatMap(workOn);
  const onView = () =>
    own()
      .filter((photo) => photo === app.photoIn("source"))
      .flatMap(workOn);
  const look = () => {
    const { reference, palette } = app.state;
    const isExamples = !own().length && palette === app.firstExample().palette;
    return [...(reference ? workOn(reference) : []), ...(palette && !isExamples ? [palette] : [])];
  };
  const work = () => [...photos(), ...look()];

  function drop(selector, ...files) {
    const dataTransfer = new DataTransfer();
    for (const each of files) dataTransfer.items.add(each);
    app.find(selector).dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }

  async function serve() {
    await settle();
    for (const role of ["source", "target"])
      while (app.photoIn(role)?.name.startsWith("bad")) {
        app.rejectPhoto(role, "not a picture");
        await settle();
      }
    if (app.photoIn("source") && app.hasReference())
      app.update({ result: { tile: "data:,", key: JSON.stringify(app.fullRecipe()) } });
    await settle();
    await settle();
  }

  // Each step returns the work that it asks to take away.
  const steps = {
    dropOnThePicture() {
      const asked = photos();
      drop(".stage", ...Array.from({ length: 1 + below(3) }, () => file()));
      return asked;
    },
    dropWithAClip() {
      const [asked, added] = [photos(), [file(), file()]];
      drop(".stage", file(".ts"), ...added);
      wanted.push(...added.map(({ name }) => name));
      return asked;
    },
    dropOnTheReference() {
      drop("#target", file());
      return wasLook;
    },
    joinTheShoot: () => void (own().length && drop("#shoot", file())),
    async addBadFiles() {
      const card = oneOf(["#source", "#target"]);
      for (let left = 1 + below(3); left--; await settle()) drop(card, file(".png", "bad"));
      if (below(2)) return;
      steps.choosePalette(); // before the server has refused them
      wanted = [...wanted.filter((each) => !palettes.includes(each)), app.state.palette];
    },
    choosePhoto: () => app.update({ shown: below(app.state.photos.length) }),
    choosePalette() {
      const asked = [app.state.palette];
      app.update({ palette: oneOf(palettes) });
      return asked;
    },
    paint() {
      const photo = app.photoIn("source");
      const strokes = [
        ...(photo.strokes ?? []),
        { selects: true, radius: made++, points: [[0, 0]] },
      ];
      app.replacePhoto("source", { ...photo, strokes });
    },
    setPhotoStrength() {
      const asked = onView().filter((each) => each.includes(" at "));
      app.update({ strengths: { ...app.state.strengths, [app.photoIn("source").id]: made++ } });
      return asked;
    },
    async openAndCloseTheReferencesMask() {
      if (app.state.reference) app.openBrush("target");
      await settle();
      app.update({ masking: null });
    },
    async undoAndRedo() {
      const count = 1 + below(3);
      let undone = 0;
      for (; undone < count && app.find("#undo").ariaDisabled !== "true"; undone++) {
        app.find("#undo").click();
        await serve();
      }
      for (; undone--; await serve()) app.find("#redo").click();
    },
    goBack() {
      const at = below(app.state.history.length);
      if (!app.state.history.length) return [];
      const { photos: earlier, shown } = app.state.history[at].choices;
      const isSameShoot = own().some(({ id }) => id === earlier[shown].id);
      const asked = own().filter(({ id }) => !isSameShoot || id === earlier[shown].id);
      const askedWork = asked.flatMap(workOn);
      app.findAll("#history .strip button")[at].click();
      return [...askedWork, ...wasLook];
    },
    reload() {
      const { history, masking, saving } = app.state;
      const kept = { version: app.VERSION, work: { ...app.choices(), history, masking, saving } };
      app.update({ ...app.afresh(), ...app.workIn(structuredClone(kept)) });
      app.forgetSteps();
    },
  };

  const taken = [];
  let [wanted, wasLook] = [[], []];
  while (taken.length < count) {
    const name = oneOf(Object.keys(steps));
    taken.push(name);
    [wanted, wasLook] = [work(), look()];
    const asked = (await steps[name]()) ?? [];
    await serve();
    const lost = wanted.filter((each) => !asked.includes(each) && !work().includes(each));
    if (lost.length) return { lost, steps: taken.slice(-8) };
  }
  return { lost: [], steps: [...new Set(taken)] };
}
