"""What the model reads before the person's text, to learn what kind of text that is."""

PROMPT = """
Everyday things that a person who cannot speak says to family, friends and nurses with a \
communication aid. Each line is a separate message.

Can you turn the heating up?
What are we doing this afternoon?
Please close the curtains.
I need to lie down for a while.
I want to go outside.
Do you have time to talk?
Where did you put my glasses?
Will you stay a little longer?
Can I have some more juice?
> Would you like soup or a sandwich?
Soup, please.
Are you free on Sunday?
When will the nurse be back?
Can you wipe my chin?
I love it when you read to me.
Let's order Chinese food.
Please put my feet on the stool.
That was delicious.
I am happy that you passed.
I need my nails cut.
How are the neighbors?
Can you get my blue sweater?
Who was that on the phone?
Hi, it's been ages!
I am ready for bed.
Please give me a minute to answer.
This chair is not comfortable.
I will see you next week.
I am feeling dizzy.
Call my daughter, please.
How much longer will it take?
When is the doctor due?
Take me back to my room.
I'm not hungry right now.
Where is my wife?
Can you please turn off the light?
"""
