// The download menu calls this. The browser's own Print command prints the answers.
function printPage(answers) {
  document.documentElement.classList.toggle("without-answers", !answers);
  print();
}

addEventListener("beforeprint", () => {
  const { classList, dataset } = document.documentElement;
  const theme = dataset.theme;
  const folds = [...document.querySelectorAll("details.fold, details.choice")];
  const opened = new Set(folds.filter((fold) => fold.open));
  dataset.theme = "light"; // paper is white
  for (const fold of folds) fold.open = !classList.contains("without-answers");

  const restore = () => {
    dataset.theme = theme;
    classList.remove("without-answers");
    for (const fold of folds) fold.open = opened.has(fold);
  };
  addEventListener("afterprint", restore, { once: true });
});

// The head of each printed sheet names the book and the chapter.
addEventListener("DOMContentLoaded", () => {
  const words = (selector) => {
    const text = document.querySelector(selector)?.textContent ?? "";
    return JSON.stringify(text.replace(/#$/, ""));
  };
  const { style } = document.documentElement;
  style.setProperty("--book-title", words(".book-title"));
  style.setProperty("--page-title", words("article.bd-article section > h1"));
});
