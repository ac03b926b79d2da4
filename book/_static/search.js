// A search for "Eq. 38", "Figure 4.1" or "chapter A" goes straight to that place.
{
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const [, word, number] =
    query.toLowerCase().match(/^\s*([a-z]{2,}?)s?(?:[.\s]+|(?=[\d(]))\(?(\w+(?:\.\d+)?)\)?\.?\s*$/) ?? [];
  const kind = word === "eqn" ? "eq" : word;
  const found = Object.keys(numberedPlaces).find(
    (place) => kind && place.startsWith(kind) && place.endsWith(` ${number}`),
  );
  if (found) location.replace(numberedPlaces[found]);
}
