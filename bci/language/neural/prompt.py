"""What the model reads before the person's text, to learn what kind of text that is."""

PROMPT = """
Everyday things that a person who cannot speak says to family, friends and nurses with a \
communication aid. Each line is a separate message.

I need to lie down for a while.
Can you turn the heating up?
Thank you for looking after me.
What are we doing this afternoon?
I am a bit cold.
Please close the curtains.
How was work today?
I want to go outside.
My back is sore.
Do you have time to talk?
> Would you like soup or a sandwich?
Soup, please.
I would like to watch a film.
Where did you put my glasses?
Good morning!
Will you stay a little longer?
I don't like this music.
Can I have some more juice?
It is good to see you again.
Are you busy tomorrow?
I'm sorry I was cross.
When will the nurse be back?
I feel much better now.
Could you scratch my nose?
You look lovely today.
I love it when you read to me.
Is there anything good on TV?
Let's order a takeaway.
I have a pain in my leg.
Please help me sit up.
Did you talk to my brother?
That was delicious.
What is the name of that actor?
I am so proud of you.
Can we go to the beach on Saturday?
> How did you sleep?
Not very well, I kept waking up.
I need help with my shoes.
Tell the children I said hello.
How are the neighbours?
I think the battery is low.
Can you get me a blanket?
Don't forget to feed the cat.
Who was that on the phone?
I can't reach the remote.
Hi, it's been ages!
Would you like a cup of coffee?
I am ready for bed.
Why is it so noisy?
Please give me a minute to answer.
I want to see my friends.
This chair is not comfortable.
Have you had lunch yet?
I will see you next week.
What do you think of my haircut?
No, thanks.
I hope the trip goes well.
Can you help me write an email?
We should go shopping soon.
I am feeling dizzy.
Do you want to play cards?
Call my daughter, please.
I miss my old garden.
How much longer will it take?
You are a good friend.
What did the doctor say?
I need a tissue.
Take me back to my room.
Is it raining outside?
I'm not hungry right now.
Have a nice evening.
Where is my wife?
I do not understand.
Can you please turn off the light?
"""
