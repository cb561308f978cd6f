import numpy as np

from colorot.vision.cache import forget, remembered


def test_a_picture_is_looked_at_once_for_each_question():
    seen = []
    ask, ask_otherwise = (remembered(lambda *a, k=k: seen.append(k) or len(seen)) for k in "ab")
    picture = np.zeros((2, 3, 4), np.float32)
    assert [ask(picture), ask(picture.copy())] == [1, 1]
    others = (
        ask(picture + 1),
        ask(picture.reshape(3, 2, 4)),
        ask(picture, 1),
        ask_otherwise(picture),
    )
    assert others == (2, 3, 4, 5)
    forget()
    assert ask(picture) == 1
    forget(everything=True)
    assert ask(picture) == 6
